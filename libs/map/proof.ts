import { leadsNowhere, exitOf, timesIgnored, type Branch } from './exits.js';
import { isEasilyGarbled, isAnswer, SWEEP, TIMEOUT } from './inputs.js';
import type { Knowledge } from './knowledge.js';
import { pathTo } from './path.js';
import { countCalls, sightingsOf, type Place, type Sighting } from './place.js';
import { readingOf } from './utterance.js';

/* How much evidence each kind of finding needs. The planner gathers it, and the findings check it, by the same rules. */

/** Hang-ups also come and go, and a third call is cheap. */
const DISCONNECT_CALLS = 3;
/** With one key press in fifty lost, this many in a row are not. */
const IGNORED_TIMES = 4;
/** A wrong PIN counts against an account, so an answer that is refused twice is left at that. */
const ANSWER_REFUSALS = 2;

/** How often a look-alike has to refuse an input to count as different. One lost digit spoils a longer entry. */
export function refusalsToBelieve(input: string): number {
  return isAnswer(input) ? ANSWER_REFUSALS : isEasilyGarbled(input) ? 3 : 1;
}

/** Whether the baseline has this finding already, so that seeing it once more is its second call. */
export function isOnRecord(known: Knowledge, type: string, place: Place, input?: string): boolean {
  const path = [...pathTo(place), ...(input === undefined ? [] : [input])].join(' ');
  return (
    known.settings.baseline?.findings.some((found) => found.type === type && found.path.join(' ') === path) ?? false
  );
}

function seenOn(sightings: readonly Sighting[], calls: number): boolean {
  return countCalls(sightings) >= calls && sightings.some(({ clean }) => clean);
}

export function provesHidden(known: Knowledge, place: Place, key: string, { sightings }: Branch): boolean {
  return seenOn(sightings, 2) || isOnRecord(known, 'hidden-option', place, key);
}

/** Whether a branch ends with the IVR hanging up as no caller would expect. */
export function looksDropped({ to, outcome }: Branch): boolean {
  if (to.kind !== 'hangup') return false;
  if (to.midPrompt || outcome.lead.tokens.length === 0) return true;
  const { stalls, transfers, closes } = readingOf(outcome.lead);
  return (stalls || transfers) && !closes;
}

export function provesDisconnect(known: Knowledge, place: Place, input: string, { sightings }: Branch): boolean {
  const heardOut = sightings.filter(({ full }) => full);
  return seenOn(heardOut, DISCONNECT_CALLS) || isOnRecord(known, 'disconnect', place, input);
}

/** Whether an input that should work has failed often enough to say that it does not. */
export function provesBroken(known: Knowledge, place: Place, input: string): boolean {
  const exit = exitOf(known, place, input);
  if (exit.branches.length > 0 || exit.contested) return false;
  const ignored = timesIgnored(place, exit);
  if (isAnswer(input)) return exit.refused.length >= ANSWER_REFUSALS || ignored.length >= IGNORED_TIMES;
  if (leadsNowhere(known, place, input) && isOnRecord(known, 'broken-option', place, input)) return true;
  if (seenOn(exit.refused, isEasilyGarbled(input) ? IGNORED_TIMES : 2)) return true;
  const inSilence = ignored.filter(({ result }) => result === 'unanswered');
  return ignored.length >= IGNORED_TIMES && countCalls(inSilence) >= 2;
}

/** The calls on which a silent place stayed silent through all twelve keys. */
export function silentSweeps(place: Place): Sighting[] {
  return sightingsOf(place, SWEEP).filter(({ result }) => result === 'unanswered');
}

export function staysSilent(place: Place): boolean {
  return sightingsOf(place, TIMEOUT).some(({ result }) => result === 'unanswered');
}

/** Something answered a sweep twice, so the keys have to be tried one by one. */
export function answersSweeps(place: Place): boolean {
  return sightingsOf(place, SWEEP).length - silentSweeps(place).length >= 2;
}

export function provesDeadEnd(known: Knowledge, place: Place): boolean {
  return countCalls(silentSweeps(place)) >= 2 || isOnRecord(known, 'dead-end', place);
}
