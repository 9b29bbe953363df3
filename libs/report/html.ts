import type { IvrMap } from '#libs/map/format';
import { renderPage, type ReadAudio } from './page.js';
import { oneLine } from './plain-text.js';
import { textTree } from './tree.js';

const FALLBACK_COLUMNS = 120;

/** Evidence comes first, so that the size limit costs prompts before proofs. */
function audioPaths(map: IvrMap): string[] {
  const sources = [...map.findings.flatMap(({ evidence }) => evidence ?? []), ...map.nodes];
  return sources.flatMap(({ audio }) => audio || []);
}

function fallbackText(map: IvrMap): string {
  const findings = map.findings.map(({ severity, type, path, message, accepted }) =>
    oneLine(`${accepted === undefined ? severity : 'accepted'}: ${type} at [${path.join(' ')}] ${message ?? ''}`),
  );
  return [
    oneLine(map.target),
    'Open this file in a browser that runs its script to see the graph and hear the recordings.',
    ...(map.complete ? [] : [oneLine(`The crawl is incomplete. ${map.stoppedBy ?? ''}`)]),
    findings.join('\n') || 'No findings.',
    textTree(map, { width: FALLBACK_COLUMNS, colour: false }).join('\n'),
  ].join('\n\n');
}

/**
 * The report as one HTML file that needs no network. `audio` reads a path that the map names; a recording for which
 * it gives nothing has no player.
 */
export function renderReport(
  map: IvrMap,
  audio: ReadAudio,
  { maxAudioBytes }: { maxAudioBytes?: number } = {},
): Promise<string> {
  const page = { subject: { map }, title: map.target, fallback: fallbackText(map), audioPaths: audioPaths(map) };
  return renderPage(page, audio, maxAudioBytes);
}
