import { systemClock } from '#libs/clock/clock';
import type { ScriptPorts } from '#libs/script/run';
import { textTranscriber } from '#libs/script/transcriber';
import { textLine } from '#libs/simulator/voicexml/text-line';
import type { CrawlRequest } from '../request/crawl-request.js';
import { open } from './application.js';

/** Opens a VoiceXML application as a Line for scripts. Every call is hung up afterwards. */
export async function withTextPorts<Result>(
  request: CrawlRequest,
  signal: AbortSignal,
  use: (ports: ScriptPorts) => Promise<Result>,
): Promise<Result> {
  const { application, spec } = open(request);
  const maxCallSeconds = spec.settings.budgets.callSeconds;
  const text = textLine(application, { maxCallSeconds, signal });
  // The words are exact, so they could be no others.
  const transcriber = textTranscriber({ textOf: (id) => text.textOf(id), couldBe: () => false });
  try {
    return await use({ line: text.line, transcriber, clock: systemClock, signal, maxCallSeconds });
  } finally {
    await text.close();
  }
}
