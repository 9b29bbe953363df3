import type { Kind, Verdict } from './heard.js';
import { isMusic, isSpeech, MUSIC_STEPS } from './music.js';
import { measureSpan, PAUSE_STEPS, quietestStep, type Span } from './span.js';
import { isKeyTone, type Tones } from './tones.js';
import { type Surroundings, Utterance } from './utterance.js';

/** Under 70 ms of sound is a click; with the window's length that is 9 steps. */
const SHORTEST_STEPS = 9;
/** New speech is cut by force at 12 s, at its quietest point after 6 s. */
const LONGEST_STEPS = 1200;
/** A breath or an echo: under 600 ms, and this far below the speech before it. */
const STRAY_STEPS = 60;
const STRAY_BELOW_DB = 22;
/** No prompt peaks lower than this. */
const FAINTEST_PEAK_DB = -56;
const JUDGE_MUSIC_EVERY_STEPS = 25;
/** Sound that begins within 2 s of music is taken for more of it, unless it is plainly speech. */
const MUSIC_REST_STEPS = 200;

/** What came before a passage. Positions are steps. */
export interface Past {
  /** The end of the last segment. */
  end: number;
  spliced: boolean;
  /** The peak of the last speech. */
  peakDb: number;
  musicEnd: number;
}

/** The sound that begins at one place in a call, until it is known what it was and where it ended. */
export class Passage {
  /** What it seems to be so far; unset while it may be a click. */
  playing: { kind: Kind; start: number; sounds: string[] } | undefined;
  private readonly utterance: Utterance;
  private musicFrom: number | undefined;
  private judgedTo = 0;

  constructor(
    private readonly around: Surroundings & { tones: Tones },
    private readonly from: number,
    private readonly past: Past,
  ) {
    this.utterance = new Utterance(around, past.end, past.spliced);
  }

  listen(hungUpAt: number): Verdict | undefined {
    const { track, tones } = this.around;
    if (this.musicFrom !== undefined) return this.followMusic(this.musicFrom);
    const span = measureSpan(track, this.from, track.steps);
    if (!span) return { is: 'nothing', start: this.from, end: track.steps };
    const { start } = span;

    const tone = tones.read(start, span.end);
    const opensWithTone = tone && tone.start - start < SHORTEST_STEPS;
    if (opensWithTone) {
      this.playing = { kind: tone.kind ?? 'speech', start, sounds: [] };
      return tone.over && tone.kind ? { is: 'signal', kind: tone.kind, start, end: tone.end } : undefined;
    }

    const verdict = this.utterance.listen(span, hungUpAt);
    if (span.soundingSteps >= SHORTEST_STEPS && !this.isStray(span)) {
      this.playing = { kind: 'speech', start, sounds: this.utterance.sounds };
    }
    if (verdict === 'undecided') return undefined;
    if (verdict) return verdict.is === 'cut' && !this.playing ? { ...verdict, is: 'nothing' } : verdict;
    if (tone) return tone.kind ? this.unknown(measureSpan(track, start, tone.start - 1) ?? span, 'other') : undefined;
    return span.over ? this.unknown(span) : this.runOn(span);
  }

  private isStray({ soundingSteps, peakDb }: Span): boolean {
    return peakDb < FAINTEST_PEAK_DB || (soundingSteps < STRAY_STEPS && peakDb < this.past.peakDb - STRAY_BELOW_DB);
  }

  private unknown(span: Span, glued?: 'other'): Verdict {
    const { track } = this.around;
    const { start, end } = span;
    if (span.soundingSteps < SHORTEST_STEPS || this.isStray(span) || isKeyTone(track, start, end))
      return { is: 'nothing', start, end };
    const afterMusic = start - this.past.musicEnd < MUSIC_REST_STEPS;
    const musical = (afterMusic || end - start >= MUSIC_STEPS) && isMusic(track, start, end);
    return musical ? { is: 'signal', kind: 'music', start, end } : { is: 'new', start, end, glued };
  }

  /** Unknown sound that has not paused yet may be music, or speech that must be cut somewhere. */
  private runOn({ start, end }: Span): Verdict | undefined {
    const { track } = this.around;
    this.judgedTo = Math.max(this.judgedTo, start + MUSIC_STEPS - JUDGE_MUSIC_EVERY_STEPS);
    while (this.judgedTo + JUDGE_MUSIC_EVERY_STEPS <= end) {
      this.judgedTo += JUDGE_MUSIC_EVERY_STEPS;
      const from = this.judgedTo - MUSIC_STEPS;
      if (!isMusic(track, from, this.judgedTo)) continue;
      const change = quietestStep(track, from, from + MUSIC_STEPS / 3);
      if (from > start && isSpeech(track, start, change)) return { is: 'new', start, end: change, glued: 'other' };
      this.musicFrom = start;
      return this.followMusic(start);
    }
    if (end - start < LONGEST_STEPS) return undefined;
    const cut = quietestStep(track, start + LONGEST_STEPS / 2, start + LONGEST_STEPS - PAUSE_STEPS);
    return { is: 'new', start, end: cut, glued: 'speech' };
  }

  /** Music lasts until it pauses, or gives way to ringing or to speech. */
  private followMusic(start: number): Verdict | undefined {
    const { track, tones } = this.around;
    const until = (end: number): Verdict => ({ is: 'signal', kind: 'music', start, end });
    this.playing = { kind: 'music', start, sounds: [] };
    const recent = Math.max(start, this.judgedTo - MUSIC_STEPS / 2);
    const span = measureSpan(track, recent, track.steps);
    if (!span || span.over) return until(span?.end ?? recent);
    const tone = tones.read(recent, span.end);
    if (tone?.kind && tone.kind !== 'beep') return until(tone.start);
    if (this.judgedTo + JUDGE_MUSIC_EVERY_STEPS > span.end) return undefined;
    this.judgedTo += JUDGE_MUSIC_EVERY_STEPS;
    const from = this.judgedTo - MUSIC_STEPS / 2;
    if (!isSpeech(track, from, this.judgedTo)) return undefined;
    return until(quietestStep(track, from - MUSIC_STEPS / 4, from + JUDGE_MUSIC_EVERY_STEPS));
  }
}
