import { Candidates } from './candidates.js';
import { breakNear, findCut, soundEnd, stopsAbruptly } from './cuts.js';
import type { Follower } from './follower.js';
import type { Verdict } from './heard.js';
import type { Interruption, Interruptions } from './interruptions.js';
import type { SoundLibrary } from './library.js';
import { OPENING_STEPS } from './openings.js';
import { PAUSE_STEPS, type Span } from './span.js';
import type { Track } from './track.js';

/** How far from the anchor a sound may start: 80 ms after a pause, 150 ms where a cut left none. */
const SLACK_STEPS = 8;
const SPLICED_SLACK_STEPS = 15;
/** Less speech than 260 ms identifies nothing. */
const TELLING_STEPS = 26;
const AFTER_SYLLABLE_STEPS = 7;
/** Many prompts open alike for up to 400 ms, so parting sooner than that is no sign of a cut. */
const CONVINCING_STEPS = 40;
/** A sound that pauses for 100 ms may be two recordings, the first of which can be played alone. */
const JOIN_STEPS = 10;
/** After a key, known sounds are looked for every 100 ms inside speech that fits nothing. */
const RESTART_EVERY_STEPS = 10;

/** More than an estimate of the same noise wanders by. */
const NOISIER_DB = 3;

export interface Surroundings {
  track: Track;
  library: SoundLibrary;
  interruptions: Interruptions;
}

const idsOf = (followers: Follower[]): string[] => followers.map(({ sound }) => sound.id);

/** Decides what one stretch of speech is: a known sound, part of one, or something new. */
export class Utterance {
  private candidates: Candidates | undefined;
  private audibleDb = 0;
  private restartsFrom = 0;

  /** It begins no sooner than `earliest`. If `spliced`, its first moments may belong to the sound that was cut. */
  constructor(
    private readonly around: Surroundings,
    private readonly earliest: number,
    private readonly spliced: boolean,
  ) {}

  /** The known sounds that it may still be, best first. */
  get sounds(): string[] {
    return idsOf(this.candidates?.fitting() ?? []);
  }

  /** Judges by the known sounds and our keys. No verdict means that it is, so far, new speech. */
  listen(span: Span, hungUpAt: number): Verdict | 'undecided' | undefined {
    const { track, library } = this.around;
    if (track.steps < span.anchor + OPENING_STEPS) return 'undecided';
    if (!this.candidates || this.isStale(span, this.candidates)) {
      const spliced = this.spliced && span.start < this.earliest + SPLICED_SLACK_STEPS;
      this.audibleDb = track.audibleDb;
      this.candidates = new Candidates(track, library, {
        anchor: span.anchor,
        slackSteps: spliced ? SPLICED_SLACK_STEPS : SLACK_STEPS,
        earliest: this.earliest,
        onset: spliced ? Infinity : span.start,
      });
    }
    this.candidates.catchUp();
    if (this.candidates.undecided) return 'undecided';

    const whole = this.candidates.whole();
    const [known] = whole;
    const parted = this.candidates.lastToPart();
    const cut = parted && this.cutShort(span, this.candidates, parted, hungUpAt);
    if (cut) return cut;
    return (known && this.accept(span, known, whole)) ?? this.interrupted(span);
  }

  private accept(span: Span, known: Follower, all: Follower[]): Verdict | 'undecided' | undefined {
    const { start, end, tailDb } = known;
    // One syllable proves little: it may be the start of a word with a stop in it, so it needs a clearer pause.
    if (end - start < TELLING_STEPS) {
      const pauseEnd = end + AFTER_SYLLABLE_STEPS + span.hiddenSteps;
      if (this.resumes(end + 2, pauseEnd, tailDb)) return undefined;
      if (this.around.track.steps < pauseEnd) return 'undecided';
    }
    return { is: 'known', start, end, sounds: idsOf(all), tailDb };
  }

  private resumes(start: number, end: number, quietDb: number): boolean {
    const { levels, audibleDb } = this.around.track;
    return levels.slice(start, end).some((level) => level > Math.max(quietDb, audibleDb));
  }

  /** A louder part may show that what was searched for was only a breath, and a pause that the line is noisy. */
  private isStale(span: Span, candidates: Candidates): boolean {
    if (this.around.track.audibleDb > this.audibleDb + NOISIER_DB) return true;
    const moved = Math.abs(span.anchor - candidates.place.anchor) > SLACK_STEPS / 2;
    return moved && !candidates.undecided && candidates.whole().length === 0;
  }

  /** Known sounds fitted for a while, and then did not. */
  private cutShort(
    span: Span,
    candidates: Candidates,
    follower: Follower,
    hungUpAt: number,
  ): Verdict | 'undecided' | undefined {
    const { track, interruptions } = this.around;
    const { start } = follower;
    const gap = breakNear(track, follower, span);
    const end = gap ?? follower.end;
    const outlasts = end > (candidates.whole()[0]?.end ?? 0) + JOIN_STEPS;
    // The search for openings may have missed the true sound, if the cut fell within what it looked at.
    if (!outlasts || end - start < TELLING_STEPS || end < candidates.place.anchor + OPENING_STEPS) return undefined;
    const sounds = idsOf(candidates.cutAt(Math.min(end, follower.end)));
    const key = interruptions.during(end, follower.end + 2);
    if (key && start < key.answersFrom && end - start >= CONVINCING_STEPS) {
      if (gap !== undefined && stopsAbruptly(track, span, gap)) interruptions.spend(gap);
      return { is: 'cut', start, end, sounds, spliced: true };
    }
    if (gap === undefined) return undefined;

    if (this.resumes(end, end + PAUSE_STEPS, span.quietDb)) return undefined;
    if (track.steps < end + PAUSE_STEPS) return 'undecided';
    // A short word, such as a number that is spliced in, can sound like the opening of a longer recording.
    const mayBeWord = end - start < CONVINCING_STEPS;
    const isAtJoin = follower.end > end + JOIN_STEPS && !stopsAbruptly(track, span, end);
    const couldEndHere = hungUpAt > end + JOIN_STEPS && (mayBeWord || isAtJoin);
    return couldEndHere && !key ? undefined : { is: 'cut', start, end, sounds };
  }

  /** Speech that fits no sound may have been cut by a key, and may have run straight into the answer. */
  private interrupted(span: Span): Verdict | undefined {
    const { track, interruptions } = this.around;
    const key = interruptions.during(span.start, span.end + 2);
    if (!key) return undefined;
    const cut = { is: 'cut' as const, start: span.start, sounds: [] };
    const end = findCut(track, span, key);
    if (end !== undefined) {
      interruptions.spend(end);
      return { ...cut, end };
    }
    const restart = this.findRestart(span, key);
    if (restart !== undefined) return { ...cut, end: soundEnd(track, restart, span), spliced: true };
    const doubtful = span.start < key.answersFrom || span.end - span.start < TELLING_STEPS;
    return span.over && span.end <= key.end && doubtful ? { ...cut, end: span.end } : undefined;
  }

  private findRestart(span: Span, key: Interruption): number | undefined {
    const { track, library } = this.around;
    const earliest = Math.max(span.start + 2, key.start);
    const last = Math.min(span.end - 1, key.end + SPLICED_SLACK_STEPS, track.steps - CONVINCING_STEPS);
    for (let anchor = Math.max(this.restartsFrom, earliest); anchor <= last; anchor += RESTART_EVERY_STEPS) {
      this.restartsFrom = anchor + RESTART_EVERY_STEPS;
      const place = { anchor, slackSteps: SLACK_STEPS, earliest: span.start, onset: Infinity };
      const candidates = new Candidates(track, library, place);
      candidates.catchUp();
      const found = [...candidates.whole(), ...candidates.fitting()].find(
        ({ start, end }) => start >= earliest && end - start >= TELLING_STEPS,
      );
      if (found) return found.start;
    }
    return undefined;
  }
}
