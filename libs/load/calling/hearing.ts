import { type Fingerprint, fingerprint } from '#libs/audio/fingerprint';
import { FRAME_MS } from '#libs/audio/samples';
import { Sketch } from '#libs/audio/sketch';
import { lengthMsOf, type Sighting, spot } from '#libs/audio/spotting';
import { type PromptReference, unpackClip } from '../reference.js';
import type { Cause } from '../report.js';
import { secondsOf } from '../wording.js';

/** Phrases are looked for after this much quiet, which is more than lies inside one. */
const PAUSE_MS = 400;
/** As in a script: this much silence shows that no more is coming. */
export const SETTLE_MS = 1800;
/** A prompt that is not all there gets this much longer to go on. */
const STALL_MS = 4000;
/** By this long after its usual time, a caller has given up on a prompt. */
export const PATIENCE_MS = 10_000;
/** Sound that never pauses is searched this often, once the prompt should be over. */
const SEARCH_FRAMES = 50;
/** How far a phrase's edges may seem to lie outside the sound that was heard. */
const EDGE_MS = 150;
/** Less loss than this is not heard. */
const AUDIBLE_LOSS = 0.03;
/** With less than this share of its usual sound, a prompt was cut short. */
const WHOLE_SHARE = 0.75;
/** Less of a phrase than this could open another. */
const OPENING_MS = 400;
/** Audio may begin to break up a little before the first hole. */
const BEFORE_DAMAGE_MS = 300;

/** A prompt, ready to be listened for. */
export interface KnownPrompt extends PromptReference {
  prints: Fingerprint[];
}

export function knownPrompt(reference: PromptReference): KnownPrompt {
  return { ...reference, prints: reference.phrases.map(({ clip }, at) => fingerprint(String(at), unpackClip(clip))) };
}

/** Times are milliseconds into the hearing. */
export interface Judgement {
  delayMs: number | undefined;
  cleanUntilMs: number;
  isReworded: boolean;
  fault: { cause: Cause; atMs: number; message: string } | undefined;
}

/** Listens to one prompt on one call, and holds it against what the quiet pass heard. Its time is its frames. */
export class Hearing {
  readonly sketch = new Sketch();
  /** For each phrase. */
  readonly sightings: (Sighting | undefined)[] = [];
  private next = 0;
  private fromMs = 0;

  constructor(
    private readonly prompt: KnownPrompt,
    private readonly slowMs: number,
  ) {}

  get nowMs(): number {
    return this.sketch.frames * FRAME_MS;
  }

  get quietMs(): number {
    return this.nowMs - this.sketch.soundEnd * FRAME_MS;
  }

  /** True once the prompt is over, or is not going to be. */
  hear(samples: Int16Array, lost: boolean): boolean {
    const { sketch, prompt } = this;
    sketch.push(samples, lost);
    if (sketch.onset === undefined) return this.nowMs >= prompt.delayMs + this.slowMs + PATIENCE_MS;
    const { quietMs } = this;
    const soundMs = sketch.soundFrames * FRAME_MS;
    const isOverdue = soundMs > prompt.lengthMs && sketch.frames % SEARCH_FRAMES === 0;
    if (quietMs === PAUSE_MS || isOverdue) this.search();
    if (prompt.closes && this.next === prompt.prints.length) return true;
    if (soundMs > 1.5 * prompt.lengthMs + STALL_MS) return true;
    const isAllThere = this.next === prompt.prints.length && soundMs >= WHOLE_SHARE * prompt.soundMs;
    return (
      quietMs >=
      (isAllThere ? SETTLE_MS : STALL_MS) + (isAllThere && prompt.prints.length > 0 ? 0 : prompt.longestPauseMs)
    );
  }

  /** Looks for the phrases that are still to come, in order. One that is missing does not hide those after it. */
  search(): void {
    const { sketch, prompt } = this;
    if (sketch.onset === undefined) return;
    for (let at = this.next; at < prompt.prints.length; at++) {
      const print = prompt.prints[at]!;
      const fromMs = Math.max(this.fromMs, sketch.onset * FRAME_MS - 4 * EDGE_MS) - EDGE_MS;
      const sighting = spot(sketch, print, fromMs, sketch.soundEnd * FRAME_MS + 2 * EDGE_MS - lengthMsOf(print));
      this.sightings[at] = sighting;
      if (sighting?.isWhole) [this.next, this.fromMs] = [at + 1, sighting.endMs];
    }
  }

  /** `end` says why there is no more to hear. A prompt that we `cut` short is judged as far as it went. */
  judge(end: 'over' | 'hung-up' | 'cut', usualLoss: number): Judgement {
    this.search();
    const [first] = this.sightings;
    const onsetMs = this.sketch.onset === undefined ? undefined : this.sketch.onset * FRAME_MS;
    // A tone or a "please hold" before the prompt is part of the wait.
    const delayMs = this.prompt.opens && first?.isWhole ? Math.max(onsetMs ?? 0, first.startMs) : onsetMs;
    const damage = this.damage(usualLoss);
    const absence = end === 'cut' ? undefined : this.absence(end === 'hung-up');
    const flaw = absence === 'reworded' ? undefined : absence;
    // Broken audio is not recognised, and plays for longer: it explains the rest.
    const fault = damage ?? flaw ?? this.slowness(delayMs);
    const cleanUntilMs = damage ? damage.atMs - BEFORE_DAMAGE_MS : flaw ? 0 : this.nowMs - this.quietMs;
    return { delayMs, cleanUntilMs, isReworded: absence === 'reworded' && !fault, fault };
  }

  private damage(usualLoss: number): Judgement['fault'] {
    const { holes, lost, frames } = this.sketch;
    const broken = (frame: number | undefined, message: string): Judgement['fault'] => ({
      cause: 'broken-audio',
      atMs: (frame ?? 0) * FRAME_MS,
      message,
    });
    if (holes.length > 1.5 * this.prompt.holes + 1) {
      return broken(holes[this.prompt.holes], `The speech had ${holes.length} holes of silence in it.`);
    }
    // Random loss at the usual rate stays within four standard deviations.
    const usual = frames * usualLoss;
    if (lost.length <= Math.max(AUDIBLE_LOSS * frames, usual + 4 * Math.sqrt(usual) + 3)) return undefined;
    return broken(lost[Math.floor(usual)], `${Math.round((100 * lost.length) / frames)}% of the packets were lost.`);
  }

  private absence(wasHungUp: boolean): Judgement['fault'] | 'reworded' {
    const { sketch, prompt, nowMs } = this;
    const missing = prompt.prints.filter((_, at) => !this.sightings[at]?.isWhole);
    const fixedMs = (prints: Fingerprint[]): number => prints.reduce((sum, print) => sum + lengthMsOf(print), 0);
    const isShort =
      sketch.soundFrames * FRAME_MS < (missing.length > 0 ? WHOLE_SHARE : WHOLE_SHARE / 3) * prompt.soundMs;
    if (sketch.onset !== undefined && !isShort && missing.length === 0) return undefined;
    if (wasHungUp && (isShort || sketch.onset === undefined)) {
      return { cause: 'hung-up', atMs: nowMs, message: 'The IVR ended the call before the end of the prompt.' };
    }
    if (sketch.onset === undefined) {
      return { cause: 'missing-prompt', atMs: prompt.delayMs, message: `The line was silent for ${secondsOf(nowMs)}.` };
    }
    const atMs = Math.max(this.fromMs, sketch.onset * FRAME_MS);
    if (isShort && (this.next > 0 || this.opensRight())) {
      return { cause: 'missing-prompt', atMs, message: 'Only a part of the prompt was played.' };
    }
    // The quiet pass can miss words that change only now and then.
    if (!isShort && missing.length === 1 && fixedMs(missing) < fixedMs(prompt.prints) / 2) return 'reworded';
    return { cause: 'wrong-prompt', atMs, message: 'It was not the prompt that the quiet pass heard here.' };
  }

  /** Whether it began as the first phrase does. */
  private opensRight(): boolean {
    const [print] = this.prompt.prints;
    const onsetMs = (this.sketch.onset ?? 0) * FRAME_MS;
    const opening = print && spot(this.sketch, print, onsetMs - 2 * EDGE_MS, onsetMs + EDGE_MS);
    return opening !== undefined && opening.endMs - opening.startMs >= OPENING_MS;
  }

  private slowness(delayMs: number | undefined): Judgement['fault'] {
    const { prompt, sightings, slowMs } = this;
    const late = (atMs: number, what: string, tookMs: number, usualMs: number): Judgement['fault'] => ({
      cause: 'slow-prompt',
      atMs,
      message: `The prompt ${what} ${secondsOf(tookMs)}, against ${secondsOf(usualMs)} in the quiet pass.`,
    });
    if (delayMs !== undefined && delayMs > prompt.delayMs + slowMs) {
      return late(prompt.delayMs, 'began after', delayMs, prompt.delayMs);
    }
    for (const [at, { pauseMs }] of prompt.phrases.entries()) {
      const [before, after] = [sightings[at - 1], sightings[at]];
      if (pauseMs === undefined || !before?.isWhole || !after?.isWhole) continue;
      const tookMs = after.startMs - before.endMs;
      if (tookMs > pauseMs + slowMs) return late(before.endMs + pauseMs, 'paused for', tookMs, pauseMs);
    }
    return undefined;
  }
}
