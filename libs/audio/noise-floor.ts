import { BANDS, levelOf, maskOf, meanPowers, SILENCE_DB } from './bands.js';

/** Nothing louder is taken for noise, however steady: endless music must stay audible. Only hiss may be this loud. */
const LOUDEST_HISS_DB = -30;
const LOUDEST_NOISE_DB = -37;
/** Line noise keeps its level to within this from step to step, and does not fade; speech and music do. */
const STEADY_SPREAD_DB = 6;
const FADING_DB = 1.5;
/** A quieter floor is believed after 80 ms, and so is the hiss that a call opens with. */
const FALLING_STEPS = 8;
/** A louder hiss is believed after 150 ms, which is before a pause is over; a very loud one after 450 ms. */
const HISS_STEPS = 15;
const LOUD_HISS_STEPS = 45;
/**
 * Hum and rumble could be a held vowel or note until they have lasted 1.5 s. While no floor is known at all, 300 ms
 * well below recent speech will do.
 */
const HUM_STEPS = 150;
const HUM_IN_PAUSE_STEPS = 30;
const PAUSE_BELOW_DB = 18;
const RECENT_STEPS = 300;
/** With more than this share of its power in two peaks, a sound is no hiss. */
const PITCHED = 0.42;
/** Estimates this close are of the same noise, and are averaged. */
const SAME_NOISE_DB = 2.5;
const AVERAGING = 0.15;

interface Steps {
  readonly bands: Uint8Array;
  readonly levels: readonly number[];
  readonly purities: readonly number[];
}

function meanAt(values: readonly number[], steps: readonly number[]): number {
  return steps.reduce((sum, step) => sum + values[step]!, 0) / steps.length;
}

/** Learns a line's noise from its steady, quiet stretches. */
export class NoiseFloor {
  levelDb = SILENCE_DB;
  /** In each band, the level below which the noise hides a sound. */
  mask: Float32Array = new Float32Array(BANDS).fill(SILENCE_DB);
  private powers: Float64Array = new Float64Array(BANDS);
  private readonly steady: number[] = [];

  /** Call for each step that holds what was sent. Digital silence says nothing of the noise that comes with sound. */
  hear(steps: Steps, step: number): void {
    const { steady } = this;
    const level = steps.levels[step]!;
    if (level > LOUDEST_HISS_DB || level === SILENCE_DB) {
      steady.length = 0;
      return;
    }
    steady.splice(0, steady.findLastIndex((other) => Math.abs(steps.levels[other]! - level) > STEADY_SPREAD_DB) + 1);
    steady.push(step);
    if (steady.length !== FALLING_STEPS && steady.length % HISS_STEPS !== 0) return;

    const powers = meanPowers(steps.bands, steady);
    const riseDb = levelOf(powers) - this.levelDb;
    const believed = riseDb < 0 || steady.length >= this.stepsToRise(steps, step, levelOf(powers));
    if (believed) {
      const weight = Math.abs(riseDb) <= SAME_NOISE_DB ? AVERAGING : 1;
      this.powers = this.powers.map((power, band) => power + weight * (powers[band]! - power));
      this.levelDb = levelOf(this.powers);
      this.mask = maskOf(this.powers);
    }
    if (steady.length >= (believed ? HISS_STEPS : HUM_STEPS)) steady.length = 0;
  }

  /** How long the present steady stretch must last to raise the floor. */
  private stepsToRise({ levels, purities }: Steps, step: number, levelDb: number): number {
    const { steady } = this;
    if (meanAt(purities, steady) < PITCHED) {
      if (levelDb > LOUDEST_NOISE_DB) return LOUD_HISS_STEPS;
      return step < HISS_STEPS ? FALLING_STEPS : HISS_STEPS;
    }
    const half = steady.length >> 1;
    const fadeDb = meanAt(levels, steady.slice(0, half)) - meanAt(levels, steady.slice(half));
    if (levelDb > LOUDEST_NOISE_DB || Math.abs(fadeDb) > FADING_DB) return Infinity;
    const inPause = levels.slice(-RECENT_STEPS).some((level) => level > levelDb + PAUSE_BELOW_DB);
    return inPause && this.levelDb === SILENCE_DB ? HUM_IN_PAUSE_STEPS : HUM_STEPS;
  }
}
