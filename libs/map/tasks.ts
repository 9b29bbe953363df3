import { ledThereBefore, priorOf } from './baseline.js';
import {
  CALLS_TO_REPRODUCE,
  exitOf,
  isReachable,
  leadsNowhere,
  timesIgnored,
  type Branch,
  type Exit,
} from './exits.js';
import { DIAL, isAnswer, isKeys, KEYS, SWEEP, TIMEOUT, WRONG_VALUE } from './inputs.js';
import { hearingsOf, conflictsAt } from './key-doubts.js';
import { perMoment, type Knowledge } from './knowledge.js';
import { originalOf, partingInputs } from './lookalikes.js';
import { timeoutOf } from './manners.js';
import { namedInputs, questionAt } from './offers.js';
import { nextOnStart } from './path.js';
import { objection } from './permission.js';
import { timesSeen, countCalls, sightingsOf, type Place, type Stretch } from './place.js';
import * as proof from './proof.js';
import { crowdsIntoExit, refusalsAt } from './refusals.js';
import { takesOnlySpeech, takesSpeech } from './speech.js';
import { ENDLESS_TRIES, trapAround } from './traps.js';
import { checksAt } from './twins.js';
import { durationOf } from './utterance.js';
import { isWayBack, isMute } from './wording.js';

/** How much of a reply to hear: just enough to know it, a second of it, up to the prompt proper, or all of it. */
export type Listening = 'brief' | 'firm' | 'body' | 'full';

/** An input that is still to be tried at a place. */
export interface Task {
  place: Place;
  input: string;
  listen: Listening;
  /**
   * `probe`: a key that is probably wrong, and uses up a try. `spare`: being wrong must not use up the last try.
   * `fresh`: no wrong input just before. `clean`: none in the whole call, which has come straight here.
   */
  needs: 'nothing' | 'probe' | 'spare' | 'fresh' | 'clean';
  /** Press only once the prompt has ended. */
  patient?: boolean;
  /** Calls that have shown this already. */
  notIn?: readonly Stretch[];
  /** Other work usually does it in passing, or it must come last, so it waits until there is nothing else. */
  last?: boolean;
  /** It is not worth a call of its own, and the map is complete without it. */
  inPassing?: boolean;
}

/** An input that has made no sense after this many tries is given up on, and the map is marked incomplete. */
const MOST_TRIES = 16;
/** The same for calls that set out for it and never got there. */
const MOST_MISSES = 12;

/** Enough to catch a fault that shows on one call in three. */
const TELLINGS = 3;
/** Long enough to be recognised, and hung up on, before it ends. */
const ANNOUNCEMENT_MS = 1500;

/** A speech menu that takes keys too numbers its options from 1, or has only the operator on 0. */
const KEYS_BESIDE_SPEECH = ['1', '0'];

export function isGivenUp({ settings, calls }: Knowledge, place: Place, input: string): boolean {
  const sightings = sightingsOf(place, input);
  const failures = sightings.filter(({ result }) => typeof result === 'string').length;
  const tries = calls.triesOf({ place: place.id, input });
  const most = 2 * MOST_TRIES + (settings.repeat ?? 0);
  return failures >= MOST_TRIES || tries >= most || calls.missesOf({ place: place.id, input }) >= MOST_MISSES;
}

/** What is still unknown at a place, most urgent first. */
export function tasksAt(known: Knowledge, place: Place): Task[] {
  return wantedAt(known, place).filter(
    ({ input }) => !isGivenUp(known, place, input) && !objection(known, place, input),
  );
}

/** What a complete map still lacks at a place, whether or not it can be had. */
export function lackingAt(known: Knowledge, place: Place): Task[] {
  return wantedAt(known, place).filter(({ inPassing }) => !inPassing);
}

/** Every task at a place, with what the rules forbid and what has been given up on. */
const wantedAt = perMoment((known, place): readonly Task[] => {
  if (!place.entry) return [...settle(known, place, DIAL), ...hearAgain(known, place)];
  if (!isReachable(known, place)) return [];
  if (originalOf(known, place)) {
    if (place.echoOf && ledThereBefore(known, place.entry.from, place.entry.input, place)) return [];
    const listen = place.echoOf && !place.distrusted ? 'body' : 'firm';
    return checksAt(known, place).map((input) => ({ place, input, listen, needs: 'spare' }));
  }
  const onward = nextOnStart(known.settings, place);
  if (onward !== undefined && isKeys(onward) && isMute(place)) return settle(known, place, onward);
  if (isMute(place)) return atSilence(known, place);
  const answer = questionAt(known, place)?.input;
  const prior = priorOf(known, place);
  const named = [...namedInputs(known, place).keys(), ...(answer ? [answer] : []), ...(prior?.inputs ?? [])];
  const trap = prior && proof.isOnRecord(known, 'loop', place) ? undefined : trapAround(known, place);
  const onRecord = trap?.some((member) => proof.isOnRecord(known, 'loop', member)) ?? false;
  const thorough = trap !== undefined && !onRecord && !trap.some(takesSpeech);
  // A known menu is asked again only for its other wordings, or where a fault has to be told from its timeout.
  const wasBroken = named.some((input) => prior?.node.rejectedKeys?.includes(input));
  const isRoutine =
    prior && !thorough && !wasBroken && !prior.node.otherWordings && !proof.isOnRecord(known, 'loop', place);
  const triesWrongKeys = prior ? wasBroken && !known.house.hasRefusals : known.settings.keys === 'all';
  return [
    ...(isRoutine ? [] : settle(known, place, TIMEOUT)),
    ...(triesWrongKeys || thorough ? probes(known, place) : []),
    ...[...new Set(named)].flatMap((input) =>
      input === TIMEOUT && !prior ? [] : settle(known, place, input, thorough),
    ),
    ...(thorough ? exhaust(known, place) : []),
    ...hearAgain(known, place),
    ...tellApart(known, place),
    ...tryWrongPins(known, place),
  ];
});

/** The keys that are not announced. The first one is heard out before the others are tried. */
function probes(known: Knowledge, place: Place): Task[] {
  const waitsForTimeout = timeoutOf(place) === undefined && !objection(known, place, TIMEOUT);
  if (waitsForTimeout || questionAt(known, place) || crowdsIntoExit(known, place)) return [];
  const named = namedInputs(known, place);
  const speechOnly = takesOnlySpeech(place) && !exitOf(known, place, '1').branches[0];
  const keys = (speechOnly ? KEYS_BESIDE_SPEECH : KEYS).filter((key) => !named.has(key));
  const tasks = keys.flatMap((key) => settle(known, place, key));
  const started = keys.some((key) => sightingsOf(place, key).length > 0) || objection(known, place, keys[0] ?? '');
  return started ? tasks : tasks.slice(0, 1);
}

/** Tries an input until it is known what it does, as surely as a finding about it would need. */
function settle(known: Knowledge, place: Place, input: string, inTrap = false): Task[] {
  const exit = exitOf(known, place, input);
  if (exit.contested)
    return [
      {
        place,
        input,
        listen: sightingsOf(place, input).some(({ trusted }) => trusted) ? 'full' : 'firm',
        needs: 'clean',
        patient: exit.ignored.length > 0 && place.bargeIn.yes === 0,
      },
    ];
  const task = exit.branches[0]
    ? confirm(known, place, input, exit.branches, inTrap)
    : discover(known, place, input, exit);
  return task ? [{ place, input, ...task }] : [];
}

type How = Omit<Task, 'place' | 'input'>;

function discover(known: Knowledge, place: Place, input: string, exit: Exit): How | undefined {
  if (input === DIAL) return { listen: 'full', needs: 'nothing' };
  if (input === TIMEOUT) return timeoutOf(place) === undefined ? { listen: 'full', needs: 'fresh' } : undefined;
  const option = namedInputs(known, place).get(input);
  const unheard = exit.ignored.length > 0 && place.bargeIn.yes === 0;
  if (option || isAnswer(input) || priorOf(known, place)?.inputs.includes(input)) {
    if (proof.provesBroken(known, place, input)) return undefined;
    if (exit.refused[0]) return { listen: 'firm', needs: 'clean', notIn: exit.refused };
    const inSilence = exit.ignored.filter(({ result }) => result === 'unanswered');
    const notIn =
      inSilence.length > 0 && exit.ignored.length >= 3 ? inSilence.slice(0, countCalls(inSilence) < 2 ? 1 : 0) : [];
    return { listen: 'firm', needs: 'spare', patient: exit.ignored.length >= 2, notIn };
  }
  const refusesAloud = refusalsAt(known, place).length > 0;
  if (exit.refused[0] || timesIgnored(place, exit).length >= (refusesAloud ? 3 : 2)) return undefined;
  const replayed = place.wordings.some((wording) => wording.replayed);
  return { listen: replayed ? 'firm' : 'full', needs: 'probe', patient: unheard && exit.ignored.length >= 2 };
}

function confirm(known: Knowledge, place: Place, input: string, branches: Branch[], inTrap: boolean): How | undefined {
  const [branch] = branches;
  if (!branch) return undefined;
  const { to, sightings } = branch;
  const again: How = { listen: 'firm', needs: 'clean', notIn: sightings };
  const alone = branches.length === 1 && exitOf(known, place, input).refused.length === 0;
  const hidden = isKeys(input) && !namedInputs(known, place).has(input);
  if (hidden && !proof.provesHidden(known, place, input, branch)) return again;
  const dropped = alone && input !== TIMEOUT && proof.looksDropped(branch);
  if (dropped && !proof.provesDisconnect(known, place, input, branch)) return { ...again, listen: 'full' };
  if (inTrap && countCalls(sightings) < 2) return { ...again, needs: 'nothing' };
  const seen = timesSeen(branches.flatMap((other) => other.sightings));
  if (alone && seen < CALLS_TO_REPRODUCE && proof.isOnRecord(known, 'nondeterministic', place, input))
    return { listen: 'full', needs: 'clean' };
  const { repeat } = known.settings;
  if (repeat !== undefined) return seen < repeat ? { listen: 'full', needs: 'fresh' } : undefined;
  // A second look shows a fault that comes and goes. It hangs up during the announcement, before anybody is rung.
  const reachesSomebody = to.kind === 'transfer' || to.kind === 'voicemail';
  const spared =
    (reachesSomebody && durationOf(branch.outcome.lead) < ANNOUNCEMENT_MS) || input === TIMEOUT || input === DIAL;
  if (priorOf(known, place) && input !== TIMEOUT) {
    // A change is a finding, and needs its second call.
    return ledThereBefore(known, place, input, to) || countCalls(sightings) >= 2
      ? undefined
      : { ...again, listen: 'full' };
  }
  if (seen >= 2 || spared) return undefined;
  const passedThrough = to.kind === 'place' && to.entry?.from === place && !originalOf(known, to);
  const option = namedInputs(known, place).get(input);
  // Faults that come and go lie behind the options that lead on, not behind the ways back.
  const inPassing = option !== undefined && isWayBack(option) && to.kind === 'place';
  return { listen: to.kind === 'hangup' ? 'full' : 'body', needs: 'spare', last: passedThrough, inPassing };
}

/** A line that has gone quiet: wait on, then press every key, and do that on a second call too. */
function atSilence(known: Knowledge, place: Place): Task[] {
  if (proof.isOnRecord(known, 'dead-end', place)) return [];
  const timeout = settle(known, place, TIMEOUT);
  const repeats = exitOf(known, place, TIMEOUT).branches.some(({ to }) => to === place);
  if (repeats || proof.answersSweeps(place))
    return [...timeout, ...(known.settings.keys === 'all' ? probes(known, place) : [])];
  if (!proof.staysSilent(place)) return timeout;
  const notIn = proof.silentSweeps(place);
  return proof.provesDeadEnd(known, place) ? [] : [{ place, input: SWEEP, listen: 'full', needs: 'nothing', notIn }];
}

/** In what looks like a loop, giving up may yet be the way out. */
function exhaust(known: Knowledge, place: Place): Task[] {
  if (place.giveUp || place.survived >= ENDLESS_TRIES) return [];
  const named = namedInputs(known, place);
  const wrong = KEYS.filter((key) => !named.has(key));
  if (!wrong.every((key) => leadsNowhere(known, place, key))) return [];
  const input = wrong.find((key) => exitOf(known, place, key).refused[0]) ?? TIMEOUT;
  const { branches, refused } = exitOf(known, place, input);
  const stays = [
    ...branches.map(({ to }) => to),
    ...refused.map(({ result }) => typeof result === 'string' || result.to),
  ];
  const bounded = timesSeen(sightingsOf(place, input)) < 3 * ENDLESS_TRIES;
  return bounded && stays.some((to) => to === place || to === true)
    ? [{ place, input, listen: 'body', needs: 'nothing' }]
    : [];
}

/** Two wordings that disagree are each heard on a second call, by the input that first brought them on. */
function hearAgain(known: Knowledge, place: Place): Task[] {
  const menus = new Set([place, ...place.outcomes.flatMap(({ to }) => (to.kind === 'place' ? to : []))]);
  // The way to a later wording may lead through the first, so that one waits.
  const unproven = [...menus].flatMap((menu) =>
    conflictsAt(known, menu).flatMap(
      (clash) =>
        clash
          .map((offer) => ({ after: offer.wording.after, hearings: hearingsOf(menu, offer) }))
          .findLast(({ hearings }) => countCalls(hearings) < 2) ?? [],
    ),
  );
  return [...new Map(unproven.map(({ after, hearings }) => [after, hearings]))].flatMap(([after, hearings]): Task[] => {
    const tries = sightingsOf(place, after.input).filter(({ full }) => full).length;
    if (after.place !== place || tries >= 4) return [];
    return [{ place, input: after.input, listen: 'full', needs: 'fresh', notIn: hearings, last: true }];
  });
}

/** Where a single input tells two look-alikes apart, it may instead be one that does not always do the same. */
function tellApart(known: Knowledge, place: Place): Task[] {
  const rivals = place.lookalikes.filter((other) => isReachable(known, other) && !originalOf(known, other));
  const inputs = rivals
    .map((other) => partingInputs(known, other, place))
    .flatMap((parting) => (parting[1] ? [] : parting));
  return [...new Set(inputs)].flatMap((input): Task[] => {
    const heardOut = sightingsOf(place, input).filter(({ clean, full }) => clean && full);
    const reachesSomebody = exitOf(known, place, input).branches.some(
      ({ to }) => to.kind === 'transfer' || to.kind === 'voicemail',
    );
    return heardOut.length < TELLINGS && !reachesSomebody && exitOf(known, place, input).branches[0]
      ? [{ place, input, listen: 'full', needs: 'clean' }]
      : [];
  });
}

/** It may lock the account, so it is the last thing that a crawl does. */
function tryWrongPins(known: Knowledge, place: Place): Task[] {
  const { wrongPins } = known.settings;
  const question = questionAt(known, place);
  if (wrongPins === undefined || !question?.request.secret || question.input === undefined) return [];
  const tried = sightingsOf(place, WRONG_VALUE);
  const stillAsks = tried.every(
    ({ result }) => result === 'ignored' || (typeof result !== 'string' && result.to === place),
  );
  const callIsOver = tried.some(({ call }) => known.calls.get(call)?.end);
  if (tried.length >= wrongPins || !stillAsks || callIsOver) return [];
  return [{ place, input: WRONG_VALUE, listen: 'body', needs: 'nothing', patient: true, last: true }];
}
