import type { Segment } from '#libs/line/line';
import { arrival, type Move } from './arrival.js';
import type { Action, Step } from './facts.js';
import { DIAL, isKeys, LISTEN, SWEEP, TIMEOUT } from './inputs.js';
import type { Knowledge } from './knowledge.js';
import { RECOGNISER_SLACK, timeoutOf } from './manners.js';
import { namedInputs } from './offers.js';
import { outcomeOf, sightingsOf, type Outcome, type Place } from './place.js';
import type { Position, Stage } from './position.js';
import { refusalsAt, refusesInWords } from './refusals.js';
import { sliceScript, matchOpening } from './script.js';
import { isTelling, endOf, turnOf, type Turn } from './turn.js';
import { readingOf, sameWords, scriptOf } from './utterance.js';
import { bodyStart, isMute, messageOf } from './wording.js';

/** What a step shows. The walker asks while it listens, and the survey asks again when the step is stored. */
export type Verdict =
  | { is: 'unclear'; turn: Turn }
  /** Nothing came. */
  | { is: 'quiet'; turn: Turn }
  /** The reply that was playing plays on. `turn` is all of it so far. */
  | { is: 'plays-on'; turn: Turn; outcome: Outcome; stage: Stage }
  /** It opens like the IVR's farewell after too many wrong inputs. */
  | { is: 'farewell'; turn: Turn }
  /** `timedOut`: the key had no effect, and this is the timeout. */
  | { is: 'reply'; turn: Turn; outcome: Outcome; stage: Stage; expected: boolean; timedOut?: 'surely' | 'perhaps' };

/** The least of an expected reply that tells it from the others. */
export const BRIEF_MS = 550;
/** An IVR that takes a key has stopped its prompt by then. */
const REACTION_MS = 800;
/** Without a sound that plays straight through the key, this much has to follow on before the key counts as missed. */
const FOLLOW_ON_MS = 1200;
/** A server that joins recordings keeps the pauses between them to within this. */
const PAUSE_MARGIN_MS = 250;
/** Timers in IVRs and the ear's idea of where a prompt ends differ by less than this. */
const TIMEOUT_MARGIN_MS = 700;
/** A key that was taken gets its reply sooner, as a rule. */
const SLOWEST_USUAL_REPLY_MS = 2000;
/** Less than this of the prompt proper could still be a chance likeness. */
const BODY_TOKENS = 1.3;

function pressesKeys({ input }: Action): boolean {
  return input !== DIAL && input !== TIMEOUT && input !== LISTEN;
}

/** Whether a key stopped the segment that was playing. */
export function cutsShort({ action, segments }: Step): boolean {
  return segments.some((s) => s.partial && s.startMs <= action.atMs && s.endMs <= action.doneMs + REACTION_MS);
}

/** The segments that are the IVR's answer to the action, without what was left of the prompt before. */
function replyIn({ action, segments, close }: Step): Segment[] {
  if (!pressesKeys(action)) return segments;
  const isLeftOver = (segment: Segment, index: number): boolean => {
    const stub = segment.partial === true && (index < segments.length - 1 || close !== 'cut');
    return segment.startMs < action.atMs + 60 || segment.endMs <= action.doneMs + (stub ? REACTION_MS : 200);
  };
  const first = segments.findIndex((segment, index) => !isLeftOver(segment, index));
  return first < 0 ? [] : segments.slice(first);
}

/** The replies that an input at a place has had, or that other wrong keys there have had. */
export function moveAt(known: Knowledge, place: Place, input: string): Move {
  const own = new Set(sightingsOf(place, input).flatMap((sighting) => outcomeOf(sighting) ?? []));
  if (isKeys(input) && !namedInputs(known, place).has(input)) {
    for (const { outcomes } of refusalsAt(known, place)) for (const outcome of outcomes) own.add(outcome);
  }
  return { place, input, before: [...own] };
}

/** How far a turn has come through an outcome's script, if it follows it. */
export function stageIn(turn: Turn, outcome: Outcome, slack: number): Stage | undefined {
  const { to, script, wording } = outcome;
  for (const guess of turn.guesses) {
    const match = matchOpening(guess, script, Math.floor(slack * guess.tokens.length));
    if (!match) continue;
    const whole = !turn.speaking && match.length === script.tokens.length;
    if (turn.close === 'waiting') return whole && to.kind === 'place' ? 'done' : undefined;
    // Only silence shows that a reply which offers nothing is over.
    if (to.kind !== 'place' || !wording || isMute(to)) return 'lead';
    if (whole) return 'done';
    const start = bodyStart(outcome);
    return start === 0 || match.length - guess.unspoken - start >= BODY_TOKENS ? 'body' : 'lead';
  }
  return undefined;
}

function replyTo(known: Knowledge, move: Move, turn: Turn): Verdict {
  const closed = turn.close !== 'cut';
  if ((closed || turn.speechMs >= BRIEF_MS) && !endOf(turn, move.input === DIAL)) {
    const followed = move.before.flatMap((outcome) => {
      const stage = stageIn(turn, outcome, known.house.slack);
      return stage ? { outcome, stage } : [];
    });
    const [first] = followed;
    if (followed.some(({ outcome }) => outcome.to !== first?.outcome.to)) return { is: 'unclear', turn };
    if (first) return { is: 'reply', turn, ...first, expected: true };
  }
  const outcome = arrival(known, move, turn);
  if (!outcome) return { is: 'unclear', turn };
  const stage = closed || outcome.to.kind !== 'place' ? 'done' : (stageIn(turn, outcome, known.house.slack) ?? 'done');
  return { is: 'reply', turn, outcome, stage, expected: false };
}

/** Whether the reply that was playing before the action simply went on. */
function playsOn(
  known: Knowledge,
  at: Position,
  step: Step,
  surely: boolean,
): (Verdict & { is: 'plays-on' }) | undefined {
  if (!at.reply || (at.stage === 'done' && step.action.input !== LISTEN)) return undefined;
  const turn = turnOf([...at.reply.heard, ...step.segments], step, known.lexicon);
  if (endOf(turn, false)) return undefined;
  const stage = stageIn(turn, at.reply.outcome, known.house.slack);
  if (stage) return { is: 'plays-on', turn, outcome: at.reply.outcome, stage };
  if (!surely) return undefined;
  // The same place may follow in another wording, or with another of its changing words.
  const { to } = at.reply.outcome;
  const verdict = replyTo(known, { place: at.place, input: TIMEOUT, before: [at.reply.outcome] }, turn);
  if (verdict.is !== 'reply' || (verdict.outcome.to !== to && verdict.outcome.to !== at.place)) return undefined;
  return { is: 'plays-on', turn, outcome: verdict.outcome, stage: verdict.stage };
}

/** Whether the pause before `rest` was as long as the prompt's own. Another prompt may go on in the same words. */
function keepsTime({ turn, outcome }: Verdict & { is: 'plays-on' }, rest: Turn): boolean {
  const [next] = rest.segments;
  const before = next && turn.segments[turn.segments.indexOf(next) - 1];
  const parts = outcome.wording?.said.parts ?? [];
  const index = parts.findIndex(({ sound }) => before?.sounds.includes(sound));
  const [first, second] = [parts[index], parts[index + 1]];
  if (!next || !before || !first || !second) return true;
  return Math.abs(next.startMs - before.endMs - (second.startMs - first.endMs)) <= PAUSE_MARGIN_MS;
}

/** Whether a reply came so late that it may be the timeout's, and is what the timeout brings. */
function asTimeout(known: Knowledge, at: Position, step: Step, turn: Turn): (Verdict & { is: 'reply' }) | undefined {
  const { action } = step;
  const timeoutMs = timeoutOf(at.place) ?? known.house.timeoutMs ?? Infinity;
  const waitedMs = (turn.segments[0]?.startMs ?? turn.untilMs) - (at.stage === 'done' ? at.quietFromMs : action.atMs);
  if (waitedMs < timeoutMs - TIMEOUT_MARGIN_MS || (turn.segments.length === 0 && turn.close !== 'hangup')) return;
  // An announced key that stopped the prompt was taken: a menu that did not know it would have said so.
  const option = namedInputs(known, at.place).get(action.input);
  const outspoken = refusesInWords(known, at.place);
  if (option && cutsShort(step) && (option.intent === 'repeat' || outspoken)) return undefined;
  const move = moveAt(known, at.place, TIMEOUT);
  const verdict = replyTo(known, move, turn);
  if (verdict.is !== 'reply') return undefined;
  const { to, lead } = verdict.outcome;
  const isSame = (outcome: Outcome): boolean =>
    outcome.to === to && sameWords(messageOf(verdict.outcome), messageOf(outcome), RECOGNISER_SLACK);
  const asksAgain = to === at.place && (!lead.tokens[0] || readingOf(lead).missesInput);
  const usual = move.before.length > 0 ? move.before.some(isSame) : asksAgain;
  // A key that a deaf prompt threw away is followed by whatever the timeout brings, exactly on time.
  const mayBeLost = at.stage === 'done' && at.place.bargeIn.yes === 0 && waitedMs <= timeoutMs + TIMEOUT_MARGIN_MS;
  const wasLost = sightingsOf(at.place, action.input).some(({ result }) => result === 'unanswered');
  const isDoubtful =
    mayBeLost && !wasLost && (turn.segments[0]?.startMs ?? turn.untilMs) - action.doneMs >= SLOWEST_USUAL_REPLY_MS;
  return usual || isDoubtful ? { ...verdict, timedOut: usual ? 'surely' : 'perhaps' } : undefined;
}

/** Whether a key during a message may only have skipped it, since what is playing opens like the menu behind it. */
function maySkipMessage({ house }: Knowledge, { stage, reply }: Position, turn: Turn): boolean {
  if (stage !== 'lead' || !reply || !turn.speaking || house.bargeInDuring(reply).yes > 0) return false;
  const menu = sliceScript(reply.outcome.script, bodyStart(reply.outcome));
  return turn.guesses.some((guess) => matchOpening(guess, menu));
}

function opensFarewell(known: Knowledge, at: Position, turn: Turn): boolean {
  if (at.strikes === 0 || known.house.canSpare(at.place, at.strikes) || turn.speechMs < 2 * BRIEF_MS) return false;
  return known.house.giveUps.some(({ said }) => turn.guesses.some((guess) => matchOpening(guess, scriptOf(said))));
}

/** `before` are replies to expect besides the place's own. */
export function judge(known: Knowledge, at: Position, step: Step, before: readonly Outcome[] = []): Verdict {
  const { action } = step;
  const turn = turnOf(replyIn(step), step, known.lexicon);
  const unclear: Verdict = { is: 'unclear', turn };
  if (step.segments.some((segment) => known.lexicon.isUnread(segment))) return unclear;
  if (action.input === LISTEN) return playsOn(known, at, step, true) ?? unclear;
  const silent = turn.close === 'waiting' && turn.said.tokens.length === 0 && !endOf(turn, action.input === DIAL);
  if (action.input === SWEEP) return silent ? { is: 'quiet', turn } : unclear;

  const through = step.segments.some((s) => s.startMs <= action.atMs && s.endMs > action.doneMs + REACTION_MS);
  const onward = pressesKeys(action) && (through || !cutsShort(step)) ? playsOn(known, at, step, through) : undefined;
  if (pressesKeys(action) && through && at.stage !== 'done') return onward ?? unclear;
  const waitsForEver = timeoutOf(at.place) === Infinity;
  if (silent && (action.input === TIMEOUT || waitsForEver)) return { is: 'quiet', turn };

  const move = moveAt(known, at.place, action.input);
  const direct = replyTo(known, { ...move, before: [...move.before, ...before] }, turn);
  const late = pressesKeys(action) ? asTimeout(known, at, step, turn) : undefined;
  // Where the wait for another digit is as long as the timeout, only the words can tell the two apart.
  const either = late && direct.is === 'reply' && direct.expected && direct.outcome.to !== late.outcome.to;
  const leaves = late && late.outcome.to !== at.place && namedInputs(known, at.place).has(action.input);
  if ((either && turn.speaking) || (leaves && late.stage !== 'done')) return unclear;
  const verdict = late ?? direct;
  if (verdict.is === 'reply' && verdict.outcome.to !== at.place && maySkipMessage(known, at, turn)) return unclear;
  if (onward && turn.speechMs > 0) {
    const doubtful = (verdict.is === 'reply' && verdict.expected) || !keepsTime(onward, turn);
    // An announced key is likely to have worked, and its reply may open in the same words for a long way.
    const isPlain = namedInputs(known, at.place).has(action.input)
      ? turn.said.tokens[0]
      : turn.guesses.some((guess) => isTelling(guess));
    const follows = turn.speechMs >= FOLLOW_ON_MS && isPlain;
    return onward.stage === 'done' || (follows && !doubtful) ? onward : unclear;
  }
  return verdict.is === 'unclear' && opensFarewell(known, at, turn) ? { is: 'farewell', turn } : verdict;
}
