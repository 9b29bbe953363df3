import { PowerSpectrum } from './fft.js';
import type { Kind } from './heard.js';
import { findPeaks } from './peaks.js';
import { STEP_SAMPLES, type Track } from './track.js';

/** 128 ms tells 440 Hz from 480 Hz. A run must be that long to be a tone. */
const longSpectrum = new PowerSpectrum(1024);
const SHORTEST_STEPS = 12;
/** The share of a tone's power that GSM and noise leave in its peaks. */
const PURITY = 0.88;
/** A voice can be nearly this pure, so one sine alone must be purer than a pair at known frequencies. */
const SINGLE_PURITY = 0.95;
const LOWEST_HZ = 330;
/** Two close tones beat, and their joint peak wanders by this much. */
const WANDER_HZ = 50;
const TOLERANCE_HZ = 8;
/** An oscillator holds its pitch and level within these for most of a burst; a voice or a struck note does not. */
const STEADY_HZ = 3;
const STEADY_DB = 1.5;
const STEADY_SHARE = 0.7;
/** Single tones ring for 1 s or more, and sound for at most 0.75 s when busy, with as long a gap (ITU-T E.180). */
const RING_STEPS = 85;
const CADENCE_GAP_STEPS = 80;
/** One unbroken tone of 3 s is no beep: it says that the number cannot be reached. */
const ENDLESS_STEPS = 300;
/** A synthesiser's notes are pure too. Below 800 Hz, a tone with sound on both sides must last 300 ms to count. */
const HIGHEST_NOTE_HZ = 800;
const LONGEST_NOTE_STEPS = 30;
const STANDS_OUT_DB = 12;
/** Above the notes no voice is this pure, and GSM is rougher on a tone. */
const HIGH_LATITUDE = 2.5;
/** Joins the two halves of a British ring. */
const DOUBLE_RING_GAP_STEPS = 36;

const PAIRS: readonly [number, number, ToneKind][] = [
  [440, 480, 'ringing'],
  [400, 450, 'ringing'],
  [480, 620, 'busy-tone'],
  // A dial tone: the call has gone nowhere.
  [350, 440, 'busy-tone'],
];

type ToneKind = Exclude<Kind, 'speech' | 'music'>;

/** A run of steps that hold one or two sines. */
export interface Burst {
  start: number;
  end: number;
  hz: number;
  /** Unset until a long spectrum has borne it out. */
  is?: ToneKind | 'sine';
}

export interface ToneReading {
  /** Unset while the cadence could still be one thing or another. */
  kind: ToneKind | undefined;
  start: number;
  end: number;
  over: boolean;
}

const within = (hz: number, low: number, high: number): boolean => hz >= low && hz <= high;
const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1] ?? 0;

/** A key tone, as an echo of our own brings it back: two sines, the lower of which is a keypad's row. */
export function isKeyTone({ purities, pitchesHz }: Track, start: number, end: number): boolean {
  let steps = 0;
  for (let step = start; step < end; step++) {
    if (purities[step]! > SINGLE_PURITY && within(pitchesHz[step]!, 680, 960)) steps++;
  }
  return steps > 0.6 * (end - start);
}

/** Finds the tones in a call as it goes, and reads their cadence. */
export class Tones {
  private readonly bursts: Burst[] = [];
  private run: Burst | undefined;
  private step = 0;

  constructor(private readonly track: Track) {}

  catchUp(): void {
    const { purities, pitchesHz, spoiled, levels, audibleDb } = this.track;
    for (; this.step < this.track.steps; this.step++) {
      const { step } = this;
      const hz = pitchesHz[step]!;
      const pure = purities[step]! > PURITY && hz > LOWEST_HZ && levels[step]! > audibleDb;
      if (this.run && pure && Math.abs(hz - this.run.hz) < WANDER_HZ) this.extend(this.run, step);
      else if (this.run && (spoiled[step] || spoiled[step - 1] || step === this.run.end)) continue;
      else this.begin(pure ? { start: step, end: step + 1, hz } : undefined);
    }
  }

  /** The first signal that sounds between these steps. */
  read(start: number, end: number): ToneReading | undefined {
    const index = this.bursts.findLastIndex((burst) => burst.end <= start + SHORTEST_STEPS / 2) + 1;
    const first = this.bursts[index];
    if (!first || first.start >= end) return undefined;
    const bursts = this.bursts.slice(index);
    if (first.is !== 'sine')
      return this.gather(bursts, DOUBLE_RING_GAP_STEPS, (next) => next.is === first.is, first.is);
    if (within(first.hz, 390, 460)) return this.readCadence(bursts, first);
    // Special information tones rise through about 950, 1400 and 1800 Hz.
    if (within(first.hz, 900, 1000) && first.end - first.start < RING_STEPS) {
      const rising = this.gather(bursts, 2 * SHORTEST_STEPS, (next, last) => within(next.hz - last.hz, 300, 560));
      return { ...rising, kind: rising.end > first.end ? 'busy-tone' : rising.over ? 'beep' : undefined };
    }
    const over = first !== this.run;
    const kind = first.end - first.start > ENDLESS_STEPS ? 'busy-tone' : over ? 'beep' : undefined;
    return { kind, start: first.start, end: first.end, over };
  }

  /** Most of the world rings and signals busy with the same tone, at about 425 Hz. */
  private readCadence(bursts: Burst[], first: Burst): ToneReading {
    const length = first.end - first.start;
    const alike = (next: Burst): boolean => Math.abs(next.hz - first.hz) < TOLERANCE_HZ;
    if (length >= RING_STEPS) return this.gather(bursts, SHORTEST_STEPS, alike, 'ringing');
    const reading = this.gather(bursts, CADENCE_GAP_STEPS + SHORTEST_STEPS, alike);
    if (reading.end === first.end) return { ...reading, kind: reading.over ? 'beep' : undefined };
    return { ...reading, kind: bursts[1]!.start - first.end < 0.55 * length ? 'ringing' : 'busy-tone' };
  }

  private gather(
    bursts: Burst[],
    gapSteps: number,
    belongs: (next: Burst, last: Burst) => boolean,
    kind?: ToneKind,
  ): ToneReading {
    const stranger = bursts.findIndex(
      (next, i) => i > 0 && (next.start - bursts[i - 1]!.end > gapSteps || !belongs(next, bursts[i - 1]!)),
    );
    const last = bursts.at(stranger < 0 ? -1 : stranger - 1)!;
    return { kind, start: bursts[0]!.start, end: last.end, over: stranger > 0 || this.step - last.end > gapSteps };
  }

  private begin(run: Burst | undefined): void {
    const last = this.run;
    if (last?.is && this.standsOut(last, this.step)) this.count(last);
    if (last?.is === 'sine' && this.bursts.at(-1) === last && !this.isSteady(last)) this.bursts.pop();
    this.run = run;
  }

  private extend(run: Burst, step: number): void {
    run.end = step + 1;
    const length = run.end - run.start;
    if (!run.is && length >= SHORTEST_STEPS) this.identify(run);
    if (!run.is) return;
    if (run.hz > HIGHEST_NOTE_HZ || length >= LONGEST_NOTE_STEPS || this.standsOut(run, run.start - 4)) this.count(run);
  }

  private standsOut({ start, end }: Burst, besideStep: number): boolean {
    const { levels } = this.track;
    return (levels[besideStep] ?? -Infinity) < levels[(start + end) >> 1]! - STANDS_OUT_DB;
  }

  private count(run: Burst): void {
    if (this.bursts.at(-1) !== run) this.bursts.push(run);
  }

  private identify(run: Burst): void {
    const at = (run.end - SHORTEST_STEPS + 1) * STEP_SAMPLES;
    const { lowHz, highHz, single, double } = findPeaks(longSpectrum.of(this.track.samples, at));
    if (highHz === undefined) {
      if (single > (lowHz > HIGHEST_NOTE_HZ ? PURITY : SINGLE_PURITY) && this.isSteady(run)) run.is = 'sine';
    } else if (double > PURITY) {
      const near = (hz: number, wanted: number): boolean => Math.abs(hz - wanted) < TOLERANCE_HZ;
      run.is = PAIRS.find(([low, high]) => near(lowHz, low) && near(highHz, high))?.[2];
    }
    if (run.is === 'sine') run.hz = lowHz;
  }

  private isSteady({ start, end }: Burst): boolean {
    const { pitchesHz, levels, spoiled } = this.track;
    const steps = Array.from({ length: end - start }, (_, i) => start + i).filter((step) => !spoiled[step]);
    const hz = median(steps.map((step) => pitchesHz[step]!));
    const levelDb = median(steps.map((step) => levels[step]!));
    const latitude = hz > HIGHEST_NOTE_HZ ? HIGH_LATITUDE : 1;
    const steady = steps.filter(
      (step) =>
        Math.abs(pitchesHz[step]! - hz) < latitude * STEADY_HZ &&
        Math.abs(levels[step]! - levelDb) < latitude * STEADY_DB,
    );
    return steady.length >= STEADY_SHARE * steps.length;
  }
}
