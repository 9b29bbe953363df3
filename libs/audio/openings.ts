import { Comparison } from './comparison.js';
import type { Fingerprint } from './fingerprint.js';
import { ROWS_PER_STEP, type Track } from './track.js';

/** The search looks at 240 ms of speech: enough to rule out most sounds, and soon enough to act on. */
export const OPENING_STEPS = 24;
const PROBE_EVERY_STEPS = 3;
/** Lines and gain controls differ by less than this. */
const MOST_GAIN_DB = 18;
/** Loose limits, for an alignment that is only good to 5 ms. The follower is the judge. */
const LEVEL_TOLERANCE_DB = 9;
const MEAN_DISTANCE_DB = 2.8;
const SPARE_DISTANCE_DB = 4;
const PLAY_DB = 2;
/** Faint lead-ins, such as a breath, are searched up to 600 ms into a sound. */
const LONGEST_LEAD_ROWS = 120;

/** A sound that may be playing: step `s` of the call is its row `s * ROWS_PER_STEP + lag`. */
export interface Opening {
  sound: Fingerprint;
  lag: number;
  gainDb: number;
}

/** Finds which sounds could have their opening at one place in a call. */
export class OpeningSearch {
  private readonly comparison: Comparison;
  /** Loudest first: that one gives the gain, and rules out the most. */
  private readonly probes: number[] = [];
  private gainDb = 0;

  /** A sound may start up to `slackSteps` from `anchor`, besides any faint lead-in of its own. */
  constructor(
    private readonly track: Track,
    readonly anchor: number,
    private readonly slackSteps: number,
  ) {
    this.comparison = new Comparison(track);
    for (let step = anchor + 2; step < anchor + OPENING_STEPS; step += track.spoiled[step] ? 1 : PROBE_EVERY_STEPS) {
      if (!track.spoiled[step]) this.probes.push(step);
    }
    this.probes.sort((a, b) => track.levels[b]! - track.levels[a]!);
  }

  find(sound: Fingerprint): Opening | undefined {
    const slack = this.slackSteps * ROWS_PER_STEP;
    const last = Math.min(sound.strong, sound.start + LONGEST_LEAD_ROWS) + slack;
    let best: Opening | undefined;
    let least = MEAN_DISTANCE_DB;
    for (let row = sound.start - slack; row <= last; row += ROWS_PER_STEP) {
      const lag = row - this.anchor * ROWS_PER_STEP;
      if (!this.levelsAgree(sound, lag)) continue;
      const distance = this.distance(sound, lag, least);
      if (distance >= least) continue;
      least = distance;
      best = { sound, lag, gainDb: this.gainDb };
    }
    return best;
  }

  /** One subtraction a probe, which is all that most sounds cost. Sets the gain. */
  private levelsAgree(sound: Fingerprint, lag: number): boolean {
    const { levels, audibleDb } = this.track;
    let agreed = 0;
    let missed = 0;
    for (const step of this.probes) {
      const row = step * ROWS_PER_STEP + lag;
      if (row < 0 || row >= sound.end) continue;
      const known = sound.levels[row]!;
      if (Number.isNaN(known)) continue;
      if (agreed === 0) {
        this.gainDb = levels[step]! - known;
        if (known < sound.edgeDb || levels[step]! < audibleDb || Math.abs(this.gainDb) > MOST_GAIN_DB) return false;
      }
      const floor = Math.max(sound.edgeDb, audibleDb - this.gainDb);
      const difference = Math.max(levels[step]! - this.gainDb, floor) - Math.max(known, floor);
      if (Math.abs(difference) <= LEVEL_TOLERANCE_DB) agreed++;
      else if (++missed > 1) return false;
    }
    return agreed >= 2;
  }

  /** The mean distance over the probes, given up once it cannot be under `limit`. Refines the gain. */
  private distance(sound: Fingerprint, lag: number, limit: number): number {
    const { comparison } = this;
    let [sum, count, excess, clear] = [0, 0, 0, 0];
    for (const step of this.probes) {
      const row = step * ROWS_PER_STEP + lag;
      if (row < 0 || row >= sound.end || !comparison.compare(step, sound, row, this.gainDb, PLAY_DB)) continue;
      sum += comparison.distanceDb;
      excess += comparison.excessDb;
      clear += comparison.clearBands;
      if (sum > ++count * limit + SPARE_DISTANCE_DB) return Infinity;
    }
    if (clear > 0) this.gainDb += excess / clear;
    // Of two alignments that fit, the one that explains more probes is the likelier.
    return (sum + (this.probes.length - count) * 0.8 * MEAN_DISTANCE_DB) / this.probes.length;
  }
}
