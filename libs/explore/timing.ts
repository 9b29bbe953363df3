import { hasSeveralKeys, isSpoken, SWEEP, TIMEOUT } from '#libs/map/inputs';
import { BRIEF_MS, type Verdict } from '#libs/map/judge';
import type { Knowledge } from '#libs/map/knowledge';
import { isInLastPart, timeoutOf, isDeaf, poundEndsEntry } from '#libs/map/manners';
import { exitOf, leadsNowhere } from '#libs/map/exits';
import { namedInputs } from '#libs/map/offers';
import { sightingsOf, type Place } from '#libs/map/place';
import type { Position } from '#libs/map/position';
import type { Move } from './route.js';
import type { Listening } from '#libs/map/tasks';

/* When a key may be pressed, and when enough of the reply has been heard. */

/** A second of a reply tells it from others that open with the same word or two. */
const FIRM_MS = 1000;
/** A new place that ends like a known one could still go on with another option. */
const SETTLE_MS = 1200;

/** The silence at the end of most recordings, and of nearly all. */
const USUAL_TAIL_MS = 600;
const LONGEST_TAIL_MS = 2500;

/** Whether the move can be made now, or has to wait for more of the prompt. */
export function isReady(known: Knowledge, at: Position, { input, task, travelling }: Move): boolean {
  const { house } = known;
  const { place, stage, reply, missed } = at;
  if (stage === 'done' || !reply) return true;
  // Many IVRs that take keys during a prompt hear only the end of what is said over it.
  if (isSpoken(input)) return false;
  if (input === TIMEOUT || input === SWEEP || (task.patient && !travelling) || isDeaf(place.bargeIn)) return false;
  // Half an entry is a wrong entry, so several keys go only into a prompt that is known to take them.
  const several = hasSeveralKeys(input);
  if (stage === 'body')
    return (
      (missed === 0 || (missed === 1 && place.bargeIn.yes > 0)) && !(several && place.bargeIn.no > place.bargeIn.yes)
    );
  const during = house.bargeInDuring(reply);
  if (missed > 0 || isDeaf(during) || !reply.outcome.wording) return false;

  const probing = !travelling && task.needs === 'probe' && task.listen !== 'full';
  if (several) return during.yes > 0 && !reply.refusal;
  // Where wrong keys get no reply, one that cuts a message short proves nothing.
  const mayBeWrong = task.needs === 'clean' || !namedInputs(known, place).has(input);
  if (!house.hasRefusals && task.needs !== 'probe' && !travelling && mayBeWrong) return false;
  if (reply.refusal) return (probing || travelling || house.giveUps.length > 0) && at.strikes <= place.survived;
  // A key that only skips the message brings on the menu, just as a silent refusal does.
  const mistakable = probing ? !house.hasRefusals || house.refusesSilently : !travelling && task.needs === 'clean';
  return during.yes > 0 || (!mistakable && (travelling || task.listen !== 'full'));
}

/** How long after its last word a prompt may still be deaf. A recording can end in silence, and keys are lost there too. */
export function deafTailMs({ house }: Knowledge, place: Place, input: string): number {
  if (place.bargeIn.yes > 0) return 0;
  const wasLost = house.staysDeaf || sightingsOf(place, input).some(({ result }) => result === 'unanswered');
  const tailMs = wasLost ? LONGEST_TAIL_MS : place.bargeIn.no > 0 ? USUAL_TAIL_MS : 0;
  return Math.min(tailMs, (timeoutOf(place) ?? house.timeoutMs ?? Infinity) / 2);
}

export function listeningFor({ house }: Knowledge, at: Position, { task, travelling }: Move): Listening {
  if (travelling) return 'brief';
  if (task.needs !== 'probe' || task.listen !== 'firm') return task.listen;
  // Whether the menu asks again is heard once for each number of wrong tries, except after the last.
  const isLast = house.triesAt(at.place) === at.strikes + 1;
  return at.strikes < at.place.survived || isLast ? 'firm' : 'body';
}

/** Whether to end the entry with `#`. It is first tried behind a wrong key, where a stray `#` does no harm. */
export function addsPound(known: Knowledge, at: Position, { input, task, travelling }: Move): boolean {
  const { place, strikes, stage, reply } = at;
  // Where a key may only skip the message, the `#` behind it would be the entry.
  if (stage === 'lead' && reply && known.house.bargeInDuring(reply).yes === 0) return false;
  if (!/^[\d*]$/.test(input) || !leadsNowhere(known, place, '#')) return false;
  const ends = poundEndsEntry(place);
  const probing = !travelling && task.needs === 'probe';
  return ends === 'yes'
    ? probing || (task.needs !== 'clean' && exitOf(known, place, input).branches.length > 0)
    : ends === 'likely' && probing && input !== '*' && known.house.canSpare(place, strikes + 1);
}

/** Whether a prompt that was listened to has reached a part at which keys may work. */
export function hasMovedOn({ stage, reply }: Position, verdict: Verdict): boolean {
  if (verdict.is !== 'plays-on') return false;
  if (verdict.stage !== stage) return true;
  if (stage !== 'lead' || !reply || reply.refusal || isInLastPart(reply)) return false;
  const { turn, outcome } = verdict;
  const playing = turn.segments.at(-1);
  const isUnderWay = turn.speaking && playing !== undefined && playing.endMs - playing.startMs >= BRIEF_MS;
  return isUnderWay && isInLastPart({ outcome, heard: turn.segments.slice(0, -1) });
}

export function isEnough(verdict: Verdict, listen: Listening): boolean {
  if (verdict.is === 'unclear') return false;
  if (verdict.is === 'farewell') return listen === 'brief' || listen === 'firm';
  if (verdict.is !== 'reply') return true;
  const { turn, stage, outcome, expected } = verdict;
  if (stage === 'done') {
    const isNew = !expected && outcome.to.kind === 'place' && outcome.to.id < 0;
    return !isNew || turn.untilMs - (turn.said.parts.at(-1)?.endMs ?? 0) >= SETTLE_MS;
  }
  if (listen === 'brief') return true;
  return (
    listen !== 'full' &&
    turn.speechMs >= FIRM_MS &&
    (listen === 'firm' || stage === 'body' || outcome.to.kind !== 'place')
  );
}
