import type { Chart } from '../chart.js';
import { branchesAt, exitOf } from '../exits.js';
import type { Finding } from '../format.js';
import { DIAL, isAnswer, isSpoken, SWEEP, TIMEOUT, WRONG_VALUE } from '../inputs.js';
import { isPause, pathTo } from '../path.js';
import { objection } from '../permission.js';
import { timesSeen, countCalls, sightingsOf, type Place } from '../place.js';
import { isOnRecord, looksDropped, provesDeadEnd, provesDisconnect, silentSweeps, staysSilent } from '../proof.js';
import { takesSpeech } from '../speech.js';
import { lackingAt } from '../tasks.js';
import { trapAround } from '../traps.js';
import { readingOf } from '../utterance.js';
import { isMute } from '../wording.js';
import { nameInput, times } from './phrasing.js';

/* Where the inputs lead: dead ends, loops, dropped calls, and paths that do not always do the same. */

export function pathOf(place: Place, input: string): string[] {
  return input === DIAL || isPause(place, input) ? pathTo(place) : [...pathTo(place), input];
}

export function deadEnds(chart: Chart, place: Place): Finding[] {
  const { survey } = chart;
  const node = chart.nodeOf(place);
  if (node?.kind !== 'silence' || !place.entry) return [];
  const subject = nameInput(survey, place.entry.from, place.entry.input);
  const at = { path: pathTo(place), node: node.id };
  const waits = sightingsOf(place, TIMEOUT);
  if (provesDeadEnd(survey, place)) {
    const arrivals = sightingsOf(place.entry.from, place.entry.input);
    const stretches = (silentSweeps(place)[0] ? silentSweeps(place) : arrivals).map((sweep) => ({
      ...sweep,
      startMs: arrivals.findLast(({ call }) => call === sweep.call)?.startMs ?? sweep.startMs,
    }));
    const message = `${subject} leaves the caller on a silent line. Nothing more is offered, and no key does anything.`;
    return [{ type: 'dead-end', severity: 'error', ...at, message, evidence: chart.evidence(stretches) }];
  }
  const reason = staysSilent(place) ? objection(survey, place, SWEEP) : undefined;
  if (reason === undefined) return [];
  const message = `${subject} leaves the caller on a silent line. No key was tried there.`;
  return [
    { type: 'possible-dead-end', severity: 'warning', ...at, message, advice: reason, evidence: chart.evidence(waits) },
  ];
}

export function loops(chart: Chart, place: Place, isExplored: (place: Place) => boolean): Finding[] {
  const { survey } = chart;
  const members = trapAround(survey, place);
  if (members?.[0] !== place) return [];
  const branches = members.flatMap((member) => branchesAt(survey, member).filter(({ input }) => input !== TIMEOUT));
  const onRecord = members.some((member) => isOnRecord(survey, 'loop', member));
  const at = { path: pathTo(place), node: chart.nodeOf(place)?.id };
  if (members.some(takesSpeech)) {
    const message = 'No announced option leads out of here. Words that are not announced may.';
    return [{ type: 'possible-loop', severity: 'warning', ...at, message, advice: 'Call and ask for the main menu.' }];
  }
  const [advice] = members.flatMap((member) =>
    lackingAt(survey, member).flatMap(({ input }) => objection(survey, member, input) ?? []),
  );
  if (!onRecord && advice !== undefined) {
    const message = 'No announced option leads out of here. The other keys were not all tried.';
    return [{ type: 'possible-loop', severity: 'warning', ...at, message, advice }];
  }
  if (!onRecord && !(members.every(isExplored) && branches.every(({ sightings }) => countCalls(sightings) >= 2)))
    return [];
  const message =
    members.length === 1
      ? 'This menu leads only to itself. No key, and no amount of waiting, takes the caller anywhere else.'
      : `These ${members.length} menus lead only to each other. No key, and no amount of waiting, takes the caller out.`;
  const evidence = chart.evidence(
    branches.flatMap(({ sightings }) => sightings).sort((a, b) => Number(b.full) - Number(a.full)),
  );
  return [{ type: 'loop', severity: 'error', ...at, message, evidence }];
}

export function exitFaults(chart: Chart, place: Place): Finding[] {
  const { survey } = chart;
  return [...place.exits.keys()].flatMap((input): Finding[] => {
    const { branches, refused, strays, contested } = exitOf(survey, place, input);
    const [branch] = branches;
    if (!branch || input === WRONG_VALUE) return [];
    const subject = nameInput(survey, place, input);
    const path = pathOf(place, input);
    if (branches.length > 1 || refused.length > 0) {
      const ways = [...branches, ...(refused[0] ? [{ to: place, sightings: refused }] : [])];
      const told = ways.map(({ to, sightings }) => {
        const node = chart.nodeOf(to);
        const what =
          sightings === refused ? 'a refusal' : node?.kind === 'hangup' ? 'a hang-up' : `${node?.kind} ${node?.id}`;
        return { what, outcome: { node: node?.id ?? '', seen: timesSeen(sightings) }, sightings };
      });
      const counts = told.map(({ what, outcome }) => `${what} ${times(outcome.seen)}`).join(', ');
      return [
        {
          type: 'nondeterministic',
          // Our voice may have been taken for another of the options.
          severity: isSpoken(input) ? 'warning' : 'error',
          path,
          node: chart.nodeOf(place)?.id,
          message: `${subject} does not always lead to the same place: ${counts}.`,
          outcomes: told.map(({ outcome }) => outcome),
          evidence: told.flatMap(({ what, sightings }) =>
            chart.evidence(sightings.toReversed(), `It leads to ${what}.`, 1),
          ),
        },
      ];
    }
    const silentBefore = isMute(place) && !place.wordings.some(({ said }) => readingOf(said).closes);
    const dropped = looksDropped(branch) && (input !== TIMEOUT || silentBefore);
    if (dropped && provesDisconnect(survey, place, input, branch)) {
      const how =
        branch.to.kind === 'hangup' && branch.to.midPrompt ? 'in the middle of a prompt' : 'with no closing words';
      const message = `${place.entry ? `${subject} makes the IVR hang` : 'The IVR hangs'} up ${how}.`;
      const evidence = chart.evidence(branch.sightings.filter(({ full }) => full));
      return [{ type: 'disconnect', severity: 'error', path, node: chart.nodeOf(branch.to)?.id, message, evidence }];
    }
    const odd = strays.filter(({ clean }) => clean);
    if (odd.length === 0 || contested || isAnswer(input) || input.length > 1) return [];
    const message = `${subject} once led somewhere else, and further calls did not repeat that.`;
    const advice = 'Crawl again with --repeat to see whether it comes back.';
    return [
      {
        type: 'unconfirmed-outcome',
        severity: 'note',
        path,
        node: chart.nodeOf(place)?.id,
        message,
        advice,
        evidence: chart.evidence(odd),
      },
    ];
  });
}
