import { estimateMos } from '#libs/audio/mos';
import type { Playback } from '#libs/line/line';
import type { Call } from '../calls.js';
import type { Chart } from '../chart.js';
import { branchesAt } from '../exits.js';
import type { CallSummary, Finding, MapNode } from '../format.js';
import { DIAL, LISTEN, TIMEOUT } from '../inputs.js';
import { poundEndsEntry, digitWaitOf } from '../manners.js';
import { isPause, pathTo } from '../path.js';
import type { Place, Stretch } from '../place.js';
import type { Utterance } from '../utterance.js';
import { nameInput, seconds } from './phrasing.js';
import { pathOf } from './routing.js';

/* How the prompts play. A fault counts only if it is there every time that the sound is heard: the network's are not. */

type Hearing = Stretch & Playback;

/** The level of a word or two says little. */
const LEVEL_NEEDS_MS = 700;

const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;

export function summaryOf({ id, heardMs, steps, end }: Call): CallSummary {
  const inputs = steps.flatMap(({ action: { input } }) => (input === DIAL || input === LISTEN ? [] : input));
  const summary: CallSummary = { id, seconds: Math.round(heardMs / 100) / 10, inputs, endedBy: end?.ending.by ?? 'us' };
  if (!end?.network?.packetsReceived) return summary;
  const { packetsLost, packetsReceived, jitterMs } = end.network;
  const loss = packetsLost / (packetsLost + packetsReceived);
  const round = (value: number, digits: number): number => Number(value.toFixed(digits));
  return {
    ...summary,
    loss: round(loss, 4),
    jitterMs: round(jitterMs, 1),
    mos: round(estimateMos({ ...end.network, loss }), 2),
  };
}

export function networkFaults({ survey }: Chart, calls: readonly CallSummary[]): Finding[] {
  const measured = calls.filter(({ mos }) => mos !== undefined);
  const typical = (field: 'mos' | 'loss' | 'jitterMs'): number => median(measured.map((call) => call[field] ?? 0));
  if (measured.length < 2 || typical('mos') >= survey.settings.thresholds.mos) return [];
  const message = `A typical call scores a MOS of ${typical('mos')}, with ${(typical('loss') * 100).toFixed(1)}% of packets lost and ${typical('jitterMs')} ms of jitter.`;
  return [
    {
      type: 'poor-network',
      severity: 'warning',
      path: [],
      message,
      advice: 'The cause is the network between dialtrace and the IVR, not the prompts.',
    },
  ];
}

function hearingsBySound({ survey }: Chart): Map<string, Hearing[]> {
  const hearings = new Map<string, Hearing[]>();
  for (const { id, steps } of survey.calls.all()) {
    for (const segment of steps.flatMap((step) => step.segments)) {
      const sound = survey.lexicon.soundOf(segment);
      if (sound === undefined || segment.partial || !segment.playback) continue;
      const list = hearings.get(sound) ?? [];
      list.push({ call: id, startMs: segment.startMs, endMs: segment.endMs, ...segment.playback });
      hearings.set(sound, list);
    }
  }
  return hearings;
}

export function playbackFaults(chart: Chart): Finding[] {
  const hearings = hearingsBySound(chart);
  const { clipped, quietDb, unevenDb, deadAirMs } = chart.survey.settings.thresholds;
  const reported = new Set<string>();
  return [...chart.speech].flatMap(([node, [said]]) => {
    if (!said) return [];
    const sounds = said.parts
      .map(({ sound }) => ({ sound, heard: hearings.get(sound) ?? [] }))
      .filter(({ heard }) => heard[0]);
    const found: Finding[] = [];
    const report = (type: string, guilty: typeof sounds, message: string): void => {
      const fresh = guilty.filter(({ sound }) => !reported.has(`${type} ${sound}`));
      for (const { sound } of fresh) reported.add(`${type} ${sound}`);
      const evidence = fresh[0] && chart.evidence(fresh[0].heard);
      if (evidence) found.push({ type, severity: 'warning', path: node.path ?? [], node: node.id, message, evidence });
    };
    const always = (shows: (hearing: Hearing) => boolean, times = 1): typeof sounds =>
      sounds.filter(({ heard }) => heard.length >= times && heard.every(shows));
    report(
      'clipping',
      always((hearing) => hearing.clipped > clipped),
      'The prompt is so loud that it is clipped.',
    );
    report(
      'dropouts',
      always(({ dropouts }) => dropouts > 0, 2),
      'The prompt has holes in it, although no packet was lost there.',
    );
    report(
      'cut-off-prompt',
      always(({ endsAbruptly, lostMs }) => endsAbruptly && lostMs === 0, 2),
      'The prompt stops in the middle of a word.',
    );
    const levels = sounds
      .filter(({ heard }) => heard.some(({ startMs, endMs }) => endMs - startMs >= LEVEL_NEEDS_MS))
      .map((sound) => ({ ...sound, db: Math.round(median(sound.heard.map(({ levelDb }) => levelDb))) }))
      .sort((a, b) => a.db - b.db);
    const [softest, loudest] = [levels[0], levels.at(-1)];
    if (softest && loudest && loudest.db < quietDb)
      report('low-level', levels, `The prompt is too quiet, at ${loudest.db} dB.`);
    else if (softest && loudest && loudest.db - softest.db > unevenDb) {
      report(
        'uneven-level',
        [softest],
        `One part of the prompt is ${loudest.db - softest.db} dB quieter than another.`,
      );
    }
    return [...found, ...deadAirIn(node, said, deadAirMs)];
  });
}

function deadAirIn(node: MapNode, { parts }: Utterance, mostMs: number): Finding[] {
  const longestMs = Math.max(0, ...parts.slice(1).map((part, index) => part.startMs - (parts[index]?.endMs ?? 0)));
  if (longestMs <= mostMs) return [];
  const message = `The IVR says nothing for ${seconds(longestMs)} in the middle of this prompt.`;
  return [{ type: 'dead-air', severity: 'warning', path: node.path ?? [], node: node.id, message }];
}

export function slowResponses(chart: Chart, place: Place): Finding[] {
  const { survey } = chart;
  return [
    ...slowMenu(chart, place),
    ...branchesAt(survey, place).flatMap(({ input, to, sightings }): Finding[] => {
      const pause = isPause(place, input) && to !== place;
      const spoken = sightings.filter(({ result }) => typeof result === 'object' && result.script.tokens.length > 0);
      if ((input === TIMEOUT && !pause) || input === DIAL || spoken.length === 0) return [];
      const waitMs = Math.min(...spoken.map(({ latencyMs, pound }) => latencyMs - (pound ? 0 : digitWaitOf(place))));
      if (waitMs <= survey.settings.thresholds.responseMs) return [];
      const message = pause
        ? `The IVR says nothing for ${seconds(waitMs)} before it goes on.`
        : `${nameInput(survey, place, input)} gets no reply for ${seconds(waitMs)}.`;
      const at = { path: pathOf(place, input), node: chart.nodeOf(place)?.id };
      return [
        {
          type: pause ? 'dead-air' : 'slow-response',
          severity: 'warning',
          ...at,
          message,
          evidence: chart.evidence(spoken),
        },
      ];
    }),
  ];
}

/** A wait after every key is excused only where `#` shows that it is the wait for another digit. */
function slowMenu(chart: Chart, place: Place): Finding[] {
  const waitMs = digitWaitOf(place);
  if (waitMs <= chart.survey.settings.thresholds.responseMs || poundEndsEntry(place) !== 'no') return [];
  const message = `No key at this menu gets a reply in under ${seconds(waitMs)}.`;
  const advice = 'If the menu waits for another digit, shorten that wait.';
  const evidence = chart.evidence(
    branchesAt(chart.survey, place).find(({ input }) => input !== TIMEOUT)?.sightings ?? [],
  );
  return [
    {
      type: 'slow-response',
      severity: 'warning',
      path: pathTo(place),
      node: chart.nodeOf(place)?.id,
      message,
      advice,
      evidence,
    },
  ];
}
