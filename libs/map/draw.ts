import { Chart } from './chart.js';
import type { Clip } from './clips.js';
import { differences } from './diff.js';
import { exitOf, isReachable } from './exits.js';
import { endlessRetries, inconsistentKeys, menuBurdens, reachingPerson } from './findings/ease.js';
import { obstacles, optionFaults } from './findings/options.js';
import { networkFaults, playbackFaults, slowResponses, summaryOf } from './findings/playback.js';
import { deadEnds, exitFaults, loops } from './findings/routing.js';
import { secrecyFaults } from './findings/secrecy.js';
import { botOrPerson, speechObstacles } from './findings/speech.js';
import { MAP_FORMAT, type Finding, type IvrMap, type LeftAlone } from './format.js';
import { KEYS, SWEEP } from './inputs.js';
import { queriesAt } from './key-doubts.js';
import { namedInputs } from './offers.js';
import { pathTo } from './path.js';
import { objection, TOO_DEEP } from './permission.js';
import type { Place } from './place.js';
import { crowdsIntoExit } from './refusals.js';
import type { Settings } from './settings.js';
import type { Survey } from './survey.js';
import { isGivenUp, lackingAt } from './tasks.js';

const GIVEN_UP = 'It gave no steady result in many tries.';
const SEVERITIES = ['error', 'warning', 'note'];

/** The map and the findings that a survey supports so far, and the audio files that they refer to. */
export function drawMap(survey: Survey): { map: IvrMap; clips: Clip[] } {
  const chart = new Chart(survey);
  const { settings, calls } = survey;
  const leftAlone = chart.places.flatMap((place) => leftAloneAt(chart, place));
  const hasWork = (place: Place): boolean =>
    lackingAt(survey, place).some(
      ({ input }) => !objection(survey, place, input) && !isGivenUp(survey, place, input),
    ) ||
    (queriesAt(survey, place).length > 0 && isReachable(survey, place));
  const shortOf = leftAlone.find(({ reason }) => reason === TOO_DEEP || reason === GIVEN_UP);
  const isOver = chart.root !== undefined && !survey.places.some(hasWork);
  const stoppedBy = shortOf ? whyShort(shortOf, settings) : isOver ? whyNotStarted(chart) : undefined;
  const complete = isOver && stoppedBy === undefined;
  const summaries = calls.all().flatMap((call) => (call.heardMs > 0 ? summaryOf(call) : []));
  const map: IvrMap = {
    format: MAP_FORMAT,
    target: settings.target,
    complete,
    stoppedBy,
    root: chart.root?.id ?? '',
    nodes: chart.nodes,
    edges: chart.edges,
    findings: [],
    leftAlone,
    calls: summaries,
    cost: { calls: summaries.length, callSeconds: Math.round(calls.spentMs / 100) / 10 },
    ...(chart.sounds.size > 0 && { sounds: Object.fromEntries(chart.sounds) }),
  };
  const isExplored = (place: Place): boolean => lackingAt(survey, place).length === 0;
  const changes = settings.baseline && chart.root ? differences(settings.baseline, map) : [];
  const findings = [
    ...exitFaults(chart, survey.outside),
    ...chart.places.flatMap((place) => [
      ...deadEnds(chart, place),
      ...loops(chart, place, isExplored),
      ...exitFaults(chart, place),
      ...optionFaults(chart, place),
      ...obstacles(chart, place),
      ...speechObstacles(chart, place),
      ...secrecyFaults(chart, place),
      ...slowResponses(chart, place),
      ...menuBurdens(chart, place, isExplored(place)),
    ]),
    ...changes.map((change): Finding => ({ ...change, severity: 'error' })),
    ...botOrPerson(chart),
    ...inconsistentKeys(chart),
    ...playbackFaults(chart),
    ...networkFaults(chart, summaries),
    ...endlessRetries(chart),
    ...reachingPerson(chart, complete && leftAlone.length === 0),
  ];
  map.findings = findings
    .map((finding) => asConfigured(finding, settings))
    .sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
  return { map, clips: [...chart.clips.values()] };
}

function whyShort({ reason, path, inputs }: LeftAlone, { budgets }: Settings): string {
  if (reason === TOO_DEEP)
    return `Some menus lie more than ${budgets.depth} inputs deep. Raise --max-depth and add --resume to go on.`;
  return `The path ${[...path, inputs[0]].join(' ')} gave no steady result in many tries.`;
}

function whyNotStarted({ survey, edges }: Chart): string | undefined {
  const { start } = survey.settings;
  const taken = edges.filter(({ input }) => input !== 'auto' && input !== 'invalid').length;
  if (taken >= start.length) return undefined;
  return `The path to start from (${start.join(' ')}) leads nowhere at ${start[taken]}. Check it against the map.`;
}

export function asConfigured(finding: Finding, { severities, accepted }: Settings): Finding {
  const rule = accepted.find(
    ({ type, path }) => type === finding.type && (!path || path.join() === finding.path.join()),
  );
  const severity = Object.hasOwn(severities, finding.type) ? severities[finding.type] : undefined;
  return { ...finding, severity: severity ?? finding.severity, accepted: rule?.reason };
}

function leftAloneAt(chart: Chart, place: Place): LeftAlone[] {
  const { survey } = chart;
  const reasons = new Map<string, Set<string>>();
  const leave = (input: string, reason: string): void =>
    void reasons.set(reason, new Set([...(reasons.get(reason) ?? []), ...(input === SWEEP ? KEYS : [input])]));
  for (const { input } of lackingAt(survey, place)) {
    const reason = objection(survey, place, input);
    const settled = exitOf(survey, place, input).branches.length > 0;
    if (reason !== undefined) leave(input, reason);
    else if (isGivenUp(survey, place, input) && !settled) leave(input, GIVEN_UP);
  }
  if (crowdsIntoExit(survey, place)) {
    const untried = KEYS.filter((key) => !place.exits.has(key) && !namedInputs(survey, place).has(key));
    for (const key of untried) leave(key, 'Other keys that are not announced go to a person or a mailbox.');
  }
  const node = chart.nodeOf(place)?.id ?? '';
  return [...reasons].map(([reason, inputs]) => ({ node, path: pathTo(place), inputs: [...inputs].sort(), reason }));
}
