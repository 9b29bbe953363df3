import type { LineCall, Segment } from '#libs/line/line';
import type { Action, Step } from '#libs/map/facts';
import { DIAL, LISTEN, TIMEOUT } from '#libs/map/inputs';
import { BRIEF_MS, type Verdict } from '#libs/map/judge';
import type { Position } from '#libs/map/position';
import type { Survey } from '#libs/map/survey';
import { isRingingOn, MOST_GUESSES, turnOf } from '#libs/map/turn';
import { asks, runOf } from '#libs/map/utterance';
import type { WalkPorts } from './ports.js';
import { closingSilenceMs, nextTurnAt, SHORTEST_TIMEOUT_MS } from './turn-taking.js';

/** How often to look while a known sound plays. Each look late is call time. */
const ALERT_MS = 100;
const RESTING_MS = 1000;
/** A pause this long is worth transcribing in. Read an option at a time, a noisy menu has twice the wrong words. */
const PAUSE_TO_READ_MS = 2000;
/** A baseline makes up for the context, and its menus are left before they time out. */
const PAUSE_TO_CHECK_MS = 1000;
/** New speech with this much of a known prompt behind it was a message, and is over. */
const KNOWN_AGAIN_MS = 1500;
/** Speech that never pauses is read in pieces, so that a person or a queue is noticed. */
const MOST_UNREAD_MS = 25_000;
const UNBROKEN_MS = 8000;
/** Real prompts reach 100 s and more. What goes on for twice that is no prompt. */
const LONGEST_TURN_MS = 240_000;
/** Known segments given to the recogniser on each side of new ones. */
const CONTEXT_SEGMENTS = 3;

export interface Wish {
  isEnough(verdict: Verdict): boolean;
  /** The reply is probably a known one, so that new speech in it is a changing word and is read at once. */
  familiar: boolean;
  /** It will be heard to its end, so there is no hurry. */
  patient: boolean;
}

const lengthOf = (segment: Segment): number => segment.endMs - segment.startMs;

/** Listens to one call, a turn at a time. */
export class Listener {
  /** The segments before this one are in earlier steps. */
  private cursor = 0;
  private reading: Promise<void> | undefined;

  constructor(
    private readonly call: LineCall,
    private readonly survey: Survey,
    private readonly transcribe: WalkPorts['transcribe'],
    private readonly mustStop: () => boolean,
  ) {}

  private get pauseToReadMs(): number {
    return this.survey.settings.baseline ? PAUSE_TO_CHECK_MS : PAUSE_TO_READ_MS;
  }

  /** What has been heard since the last step. */
  pending(): Segment[] {
    const { segments, playing } = this.call;
    const open = playing && { ...playing, partial: true, sounds: playing.sounds.slice(0, MOST_GUESSES + 1) };
    return [...segments.slice(this.cursor), ...(open ? [open] : [])];
  }

  /** Listens until the reply to an action is over or known well enough. Undefined if the call has to stop first. */
  async hear(at: Position, action: Action, wish: Wish): Promise<Step | undefined> {
    const { call, survey } = this;
    for (;;) {
      if (this.mustStop()) return undefined;
      const step: Step = { action, segments: this.pending(), untilMs: call.nowMs(), close: 'cut' };
      const over = call.ending !== undefined || isRingingOn(step.segments, action.input === DIAL);
      if (over) return this.conclude(step);
      const next = nextTurnAt(survey, this.replyIn(step), step.untilMs, false);
      if (next !== undefined) return this.close(step, next);
      const unread = step.segments.filter((segment) => survey.lexicon.isUnread(segment));
      const verdict = survey.judge(at, step);
      if (wish.isEnough(verdict) || (!unread[0] && step.untilMs - action.doneMs > LONGEST_TURN_MS))
        return this.take(step);

      const quietMs = this.quietMs(step, verdict);
      const closeMs = closingSilenceMs(survey, at, action, verdict.turn);
      if (unread.length === 0 && quietMs >= closeMs) return this.take({ ...step, close: 'waiting' });
      if (unread.length > 0 && !this.reading && this.isTimeToRead(step.segments, unread, quietMs, wish)) {
        this.reading = this.read(step.segments).then(() => (this.reading = undefined));
      }
      const waiting = call.listen(this.restMs(wish, quietMs, closeMs));
      await (this.reading ? Promise.race([waiting, this.reading]) : waiting);
    }
  }

  /** Waits for a transcript that is still on its way, so that its failure is not lost. */
  async drain(): Promise<void> {
    await this.reading;
  }

  /** Until the next moment at which something could be decided without a new sound. */
  private restMs({ patient }: Wish, quietMs: number, closeMs: number): number {
    const { playing } = this.call;
    if (playing) return !patient && playing.sounds.length > 0 ? ALERT_MS : RESTING_MS;
    const dueMs = [this.pauseToReadMs, closeMs].find((markMs) => markMs > quietMs) ?? Infinity;
    return Math.min(RESTING_MS, Math.max(ALERT_MS / 5, dueMs - quietMs));
  }

  private replyIn({ action, segments }: Step): Segment[] {
    return action.input === LISTEN || action.input === TIMEOUT
      ? segments
      : segments.filter((s) => s.startMs >= action.atMs);
  }

  private quietMs({ action, segments, untilMs }: Step, { turn }: Verdict): number {
    const answeredMs = action.input === DIAL ? this.call.answeredMs : 0;
    // A call that is still ringing is not waiting for anything, but a menu in early media is.
    if (answeredMs === undefined && !segments.some(({ kind }) => kind === 'speech')) return 0;
    // Music that a menu plays while it waits is as good as silence.
    const last = asks(turn.said) ? segments.findLast(({ kind }) => kind === 'speech') : segments.at(-1);
    if (last && last === segments.at(-1) && this.call.playing) return 0;
    return untilMs - Math.max(last?.endMs ?? 0, action.doneMs, last ? 0 : (answeredMs ?? 0));
  }

  private isTimeToRead(segments: readonly Segment[], unread: readonly Segment[], quietMs: number, wish: Wish): boolean {
    const unreadMs = unread.reduce((sum, segment) => sum + lengthOf(segment), 0);
    if (quietMs >= this.pauseToReadMs || unreadMs >= MOST_UNREAD_MS || unread.some((s) => lengthOf(s) >= UNBROKEN_MS))
      return true;
    const last = segments.at(-1);
    if (last?.kind !== 'speech') return true;
    const knownMs = last.endMs - (unread.at(-1)?.endMs ?? 0);
    const since = segments.slice(segments.findLastIndex((segment) => unread.includes(segment)) + 1);
    if (!wish.familiar) return knownMs >= KNOWN_AGAIN_MS && since.every(({ sounds }) => sounds.length > 0);
    const knownFollows = !unread.includes(last) && last.sounds.length > 0 && lengthOf(last) >= BRIEF_MS;
    return knownFollows || (this.survey.house.slack > 0 && unreadMs >= 2 * BRIEF_MS);
  }

  private read(segments: readonly Segment[]): Promise<void> {
    const { lexicon } = this.survey;
    const speech = segments.filter((segment) => !segment.partial && segment.sounds.length > 0);
    const first = speech.findIndex((segment) => lexicon.isUnread(segment));
    if (first < 0) return Promise.resolve();
    const last = speech.findLastIndex((segment) => lexicon.isUnread(segment));
    const run = speech.slice(Math.max(0, first - CONTEXT_SEGMENTS), last + 1 + CONTEXT_SEGMENTS);
    return this.transcribe(runOf(run.map((s) => ({ ...s, sound: lexicon.soundOf(s) ?? s.sounds[0] ?? '' }))));
  }

  /** The call is over, or is ringing somebody. It is hung up first, and read afterwards. */
  private async conclude(step: Step): Promise<Step | undefined> {
    const { call } = this;
    await call.hangUp();
    const { ending } = call;
    if (ending?.by === 'failure') return undefined;
    await this.reading;
    await this.read(step.segments);
    const reply = this.replyIn(step);
    const next = nextTurnAt(this.survey, reply, step.untilMs, ending?.by === 'ivr');
    if (next !== undefined) return this.close(step, next);
    const last = reply.at(-1);
    const waited = last !== undefined && step.untilMs - last.endMs >= SHORTEST_TIMEOUT_MS;
    if (waited && asks(turnOf(reply, step, this.survey.lexicon).said)) return this.take({ ...step, close: 'waiting' });
    if (ending?.by === 'transfer') return this.take({ ...step, close: 'transfer', destination: ending.destination });
    return this.take({ ...step, close: ending?.by === 'ivr' ? 'hangup' : 'cut' });
  }

  private close(step: Step, next: number): Step {
    const kept = step.segments.length - this.replyIn(step).length + next;
    const untilMs = step.segments[kept]?.startMs ?? step.untilMs;
    return this.take({ ...step, segments: step.segments.slice(0, kept), untilMs, close: 'waiting' });
  }

  private take(step: Step): Step {
    const last = step.segments.at(-1);
    const open = last !== undefined && this.call.playing?.startMs === last.startMs;
    this.cursor += step.segments.length - (open ? 1 : 0);
    return step;
  }
}
