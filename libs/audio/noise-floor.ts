import { BANDS, levelOf, maskOf, meanPowers, SILENCE_DB } from './bands.js';

/** Nothing louder is taken for noise, however steady: endless music must stay audible. */
const LOUDEST_NOISE_DB = -37;
/** Line noise keeps its level to within this from step to step; speech and music do not. */
const STEADY_SPREAD_DB = 5;
/** A quieter floor is believed after 80 ms, and a louder one after 150 ms, which is before a pause is over.
 * A call that opens with noise is believed after 80 ms too. */
const FALLING_STEPS = 8;
const RISING_STEPS = 15;
/** A hum could be a held vowel or note, until it has lasted 1.5 s. */
const HUM_STEPS = 150;
/** A step with more than this share of its power in two peaks is pitched, and no hiss. */
const PITCHED = 0.42;
/** Estimates this close are of the same noise, and are averaged. */
const SAME_NOISE_DB = 2.5;
const AVERAGING = 0.15;

interface Steps {
  readonly bands: Uint8Array;
  readonly levels: readonly number[];
  readonly purities: readonly number[];
}

/** Learns a line's noise from its steady, quiet stretches. */
export class NoiseFloor {
  levelDb = SILENCE_DB;
  /** In each band, the level below which the noise hides a sound. */
  mask: Float32Array = new Float32Array(BANDS).fill(SILENCE_DB);
  private powers: Float64Array = new Float64Array(BANDS);
  private steady: number[] = [];

  /** Call for each step that holds what was sent. Digital silence says nothing of the noise that comes with sound. */
  hear(steps: Steps, step: number): void {
    const level = steps.levels[step]!;
    if (level > LOUDEST_NOISE_DB || level === SILENCE_DB) {
      this.steady.length = 0;
      return;
    }
    const unlike = this.steady.findLastIndex((other) => Math.abs(steps.levels[other]! - level) > STEADY_SPREAD_DB);
    this.steady.splice(0, unlike + 1);
    this.steady.push(step);
    const { length } = this.steady;
    if (length !== FALLING_STEPS && length % RISING_STEPS !== 0) return;

    const powers = meanPowers(steps.bands, this.steady);
    const riseDb = levelOf(powers) - this.levelDb;
    if (Math.abs(riseDb) <= SAME_NOISE_DB && (riseDb < 0 || this.isHiss(steps))) {
      this.adopt(this.powers.map((power, band) => power + AVERAGING * (powers[band]! - power)));
    } else if (
      riseDb < 0 ||
      length >= HUM_STEPS ||
      ((length >= RISING_STEPS || step < RISING_STEPS) && this.isHiss(steps))
    ) {
      this.adopt(powers);
    } else {
      return;
    }
    if (length >= RISING_STEPS) this.steady.length = 0;
  }

  private isHiss({ purities }: Steps): boolean {
    return this.steady.reduce((sum, step) => sum + purities[step]!, 0) / this.steady.length < PITCHED;
  }

  private adopt(powers: Float64Array): void {
    this.powers = powers;
    this.levelDb = levelOf(powers);
    this.mask = maskOf(powers);
  }
}
