import { BANDS, shortSpectrum, SILENCE_DB, WINDOW_SAMPLES, writeBands } from './bands.js';
import { isSilent, meanSquare } from './holes.js';
import { NoiseFloor } from './noise-floor.js';
import { findPeaks } from './peaks.js';
import { FRAME_SAMPLES, SAMPLES_PER_MS } from './samples.js';

export const STEP_MS = 10;
export const STEP_SAMPLES = STEP_MS * SAMPLES_PER_MS;
export const ROWS_PER_STEP = 2;
/** Steady noise stays within this of its mean. */
const ABOVE_NOISE_DB = 5;
/** Nothing fainter is sound, even on a silent line. */
const FAINTEST_DB = -64;
/** The window is next to nothing this near its ends, so a loss there does no harm. */
const WINDOW_SKIRT = 16;
/** A frame of silence straight after this mean square (-50 dBFS) may be a skipped timestamp, and is not compared. */
const LIVE_EDGE = 10_000;

/** A step's window is 32 ms long; the step stands for the 10 ms in its middle. */
export function msOf(step: number): number {
  return (step + 1) * STEP_MS;
}

export function stepOf(ms: number): number {
  return Math.round(ms / STEP_MS) - 1;
}

function grown<T extends Int16Array | Uint8Array>(from: T, to: T): T {
  to.set(from);
  return to;
}

/** A call's audio so far, with its spectrum every 10 ms. It is all kept, so the ear can go back and listen again. */
export class Track {
  samples: Int16Array = new Int16Array(256 * FRAME_SAMPLES);
  bands: Uint8Array = new Uint8Array((this.samples.length / STEP_SAMPLES) * BANDS);
  readonly noise = new NoiseFloor();
  /** For each frame. */
  readonly lost: boolean[] = [];
  /** For each step: its level in dBFS, whether a hole spoils it, and how much like one or two sines it is. */
  readonly levels: number[] = [];
  readonly spoiled: boolean[] = [];
  readonly purities: number[] = [];
  readonly pitchesHz: number[] = [];
  private readonly holes: boolean[] = [];

  get steps(): number {
    return this.levels.length;
  }

  /** Above this level there is sound on the line. */
  get audibleDb(): number {
    return Math.max(FAINTEST_DB, this.noise.levelDb + ABOVE_NOISE_DB);
  }

  push(frame: Int16Array, lost: boolean): void {
    const at = this.lost.length * FRAME_SAMPLES;
    const end = at + FRAME_SAMPLES;
    if (end > this.samples.length) {
      this.samples = grown(this.samples, new Int16Array(2 * this.samples.length));
      this.bands = grown(this.bands, new Uint8Array(2 * this.bands.length));
    }
    if (!lost) this.samples.set(frame.subarray(0, FRAME_SAMPLES), at);
    this.lost.push(lost);
    this.holes.push(lost || (isSilent(this.samples, at, end) && meanSquare(this.samples, at - 16, at) > LIVE_EDGE));
    while (this.steps * STEP_SAMPLES + WINDOW_SAMPLES <= end) this.analyse(this.steps);
  }

  /** Whether the network lost any of these samples. */
  lostWithin(start: number, end: number): boolean {
    return anyFrame(this.lost, start, end);
  }

  private analyse(step: number): void {
    const at = step * STEP_SAMPLES;
    const spoiled = anyFrame(this.holes, at + WINDOW_SKIRT, at + WINDOW_SAMPLES - WINDOW_SKIRT);
    this.spoiled.push(spoiled);
    if (isSilent(this.samples, at, at + WINDOW_SAMPLES)) {
      this.levels.push(SILENCE_DB);
      this.purities.push(0);
      this.pitchesHz.push(0);
    } else {
      const spectrum = shortSpectrum.of(this.samples, at);
      const peaks = findPeaks(spectrum);
      this.levels.push(writeBands(spectrum, this.bands, step));
      this.purities.push(peaks.double);
      this.pitchesHz.push(peaks.lowHz);
    }
    if (!spoiled) this.noise.hear(this, step);
  }
}

function anyFrame(flags: readonly boolean[], start: number, end: number): boolean {
  for (let frame = Math.floor(start / FRAME_SAMPLES); frame * FRAME_SAMPLES < end; frame++)
    if (flags[frame]) return true;
  return false;
}
