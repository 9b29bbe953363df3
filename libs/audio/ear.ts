import type { Heard, Verdict } from './heard.js';
import { Interruptions } from './interruptions.js';
import type { SoundLibrary } from './library.js';
import { Passage, type Past } from './passage.js';
import { measurePlayback } from './playback.js';
import { FRAME_MS, FRAME_SAMPLES, SAMPLES_PER_MS } from './samples.js';
import { PAUSE_STEPS } from './span.js';
import { Tones } from './tones.js';
import { msOf, stepOf, Track } from './track.js';

/** The recogniser misses the first and last sounds of a clip that is cut closer. */
const MARGIN_MS = 100;
/** A known sound may trail off for 300 ms beyond the end that was heard of it on a noisier line. */
const TAIL_STEPS = 30;
/** For its first 100 ms, a tail may be only 15 dB below the peak. */
const DECAY_STEPS = 10;
const DECAY_DB = 15;
/** After the end, silence is fed in until all is decided. No sound pauses for longer than this. */
const MOST_CLOSING_FRAMES = 3000;
const SILENCE = new Int16Array(FRAME_SAMPLES);

/** Turns one call's frames into segments. It has no clock and no I/O: time is the frames that it has heard. */
export class Ear {
  /** The segments that are over. */
  readonly segments: Heard[] = [];
  private readonly track = new Track();
  private readonly tones = new Tones(this.track);
  private readonly interruptions = new Interruptions();
  private past: Past = { end: 0, spliced: false, peakDb: -Infinity, musicEnd: -Infinity };
  private passage: Passage | undefined;
  private cursor = 0;
  private tailDb: number | undefined;
  private frames = 0;
  private hungUpAt = Infinity;

  constructor(private readonly library: SoundLibrary) {}

  get nowMs(): number {
    return this.frames * FRAME_MS;
  }

  /** The segment under way. */
  get playing(): Heard | undefined {
    const playing = this.passage?.playing;
    if (!playing) return undefined;
    const { kind, start, sounds } = playing;
    return { kind, startMs: msOf(start), endMs: this.nowMs, sounds, partial: true };
  }

  /** Takes the next 160 samples. Those of a lost frame are not looked at. */
  hear(samples: Int16Array, lost = false): void {
    if (this.hungUpAt < Infinity) return;
    this.frames++;
    this.take(samples, lost);
  }

  /** Keys begin to go out. Returns a function to call when the last has gone. */
  pressing(): () => void {
    const end = this.interruptions.begin(stepOf(this.nowMs));
    return () => end(stepOf(this.nowMs));
  }

  /** We are hanging up, so speech that has not been followed by a full pause may have had more to come. */
  hangingUp(): void {
    this.interruptions.hangUp(stepOf(this.nowMs) - PAUSE_STEPS);
  }

  /** No more frames will come. Closes the last segment. */
  finish(): void {
    if (this.hungUpAt < Infinity) return;
    this.hungUpAt = stepOf(this.nowMs);
    for (let frame = 0; frame < 2 || (this.passage && frame < MOST_CLOSING_FRAMES); frame++) this.take(SILENCE, false);
    this.passage = undefined;
  }

  recording(): Int16Array {
    return this.track.samples.slice(0, this.frames * FRAME_SAMPLES);
  }

  private take(samples: Int16Array, lost: boolean): void {
    this.track.push(samples, lost);
    this.tones.catchUp();
    for (;;) {
      this.passage ??= this.nextPassage();
      const verdict = this.passage?.listen(this.hungUpAt);
      if (!verdict) return;
      this.passage = undefined;
      this.cursor = Math.max(this.cursor + 1, verdict.end);
      this.record(verdict);
    }
  }

  private nextPassage(): Passage | undefined {
    const { track, tones, library, interruptions } = this;
    for (; this.cursor < track.steps; this.cursor++) {
      if (track.levels[this.cursor]! <= Math.max(track.audibleDb, this.tailAt(this.cursor))) continue;
      return new Passage({ track, tones, library, interruptions }, this.cursor, this.past);
    }
    return undefined;
  }

  /** Up to this level, a step still belongs to the known sound before it. */
  private tailAt(step: number): number {
    const { end, peakDb } = this.past;
    if (this.tailDb === undefined || step >= end + TAIL_STEPS) return -Infinity;
    return step < end + DECAY_STEPS ? Math.max(this.tailDb, peakDb - DECAY_DB) : this.tailDb;
  }

  private record(verdict: Verdict): void {
    if (verdict.is === 'nothing') return;
    const startMs = Math.min(msOf(Math.max(verdict.start, this.past.end)), this.nowMs);
    const endMs = Math.min(msOf(verdict.end), this.nowMs);
    if (endMs > startMs) this.segments.push(this.segmentOf(verdict, startMs, endMs));

    const whole = verdict.is === 'known' || verdict.is === 'new';
    this.tailDb = verdict.is === 'known' ? verdict.tailDb : undefined;
    this.past = {
      end: this.cursor,
      spliced: verdict.is === 'cut' && verdict.spliced === true,
      peakDb: whole ? Math.max(...this.track.levels.slice(verdict.start, verdict.end)) : this.past.peakDb,
      musicEnd: verdict.is === 'signal' && verdict.kind === 'music' ? verdict.end : this.past.musicEnd,
    };
  }

  private segmentOf(verdict: Exclude<Verdict, { is: 'nothing' }>, startMs: number, endMs: number): Heard {
    if (verdict.is === 'signal') return { kind: verdict.kind, startMs, endMs, sounds: [] };
    if (verdict.is === 'cut') return { kind: 'speech', startMs, endMs, sounds: verdict.sounds, partial: true };
    const sounds = verdict.is === 'known' ? verdict.sounds : [this.learn(startMs, endMs, verdict.glued)];
    return { kind: 'speech', startMs, endMs, sounds, playback: measurePlayback(this.track, startMs, endMs) };
  }

  /** The margins hold nothing of a neighbour. Speech that runs on gets none at its end, which marks it as such. */
  private learn(startMs: number, endMs: number, glued: 'speech' | 'other' | undefined): string {
    const fromMs = Math.max(startMs - MARGIN_MS, this.segments.at(-1)?.endMs ?? 0);
    const clip = new Int16Array((endMs + (glued === 'speech' ? 0 : MARGIN_MS) - fromMs) * SAMPLES_PER_MS);
    const toMs = glued ? endMs : endMs + MARGIN_MS;
    clip.set(this.track.samples.subarray(fromMs * SAMPLES_PER_MS, toMs * SAMPLES_PER_MS));
    return this.library.learn(clip);
  }
}
