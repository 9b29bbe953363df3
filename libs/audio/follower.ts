import { Comparison } from './comparison.js';
import type { Fingerprint } from './fingerprint.js';
import type { Opening } from './openings.js';
import { ROWS_PER_STEP, type Track } from './track.js';

// The limits were chosen together, for the fewest confusions of prompts one word apart at which replays still match.
/** A replay through GSM differs by up to this much, step after step; another word differs by 4.5 dB or more. */
const ALLOWED_DB = 2.6;
/** Faint steps have less room to differ in, so they are allowed less. */
const FAINT_ALLOWED_DB = 0.8;
const ALLOWED_PER_HEIGHT = 0.2;
/** A line that has kept the sound this well so far is held to it. Until that is known, it is taken to be GSM. */
const ALLOWED_PER_USUAL = 1.7;
const LEAST_ALLOWED_DB = 0.5;
const ASSUMED = { distanceDb: 1.15, steps: 8 };
/** A codec also gets the level of a whole step wrong, by about this much of its usual distance. */
const PLAY_PER_USUAL = 1.3;
/** Steps with less to compare than this say nothing of the line. */
const TELLING_HEIGHT_DB = 3;
/** The excess that a stretch may add up to. No step counts for more than a share of it, so a click alone cannot do it. */
const LEAST_BREAKING_STRAIN = 3;
const BREAKING_STRAIN_PER_USUAL = 10.5;
const STEP_STRAIN_SHARE = 0.3;
/** The search is good to 10 ms or so; joined recordings shift by up to 40 ms. */
const OPENING_SHIFT_ROWS = 4;
const JOIN_SHIFT_ROWS = 9;
/** An alignment whose distances add up to this much more than the best is given up. */
const BEAM_DB = 16;
/** The gain is the mean over the bands compared so far: at first a guess worth a few, and at most the last second's. */
const GAIN_BANDS = { least: 30, most: 400 };
/** The pause that must follow a sound is looked for over 80 ms, and may be this much above the sound's edge. */
const CLOSING_STEPS = 8;
const CLOSING_MARGIN_DB = 6;
/** What the window leaves of a 50 ms pause. */
const LEAST_PAUSE_STEPS = 2;
/** A tone may follow a sound with no pause. */
const TONE_PURITY = 0.98;

/** One way of laying the sound over the call. */
interface Alignment {
  lag: number;
  /** In a pause that lasts longer than the sound's own, the alignment waits at this row. */
  waitRow: number;
  /** The worst stretch that ends here: distances beyond the allowance, summed, and never below zero. */
  strain: number;
  totalDb: number;
  /** The step after the last one that fitted. */
  fitted: number;
}

/** Follows one known sound through a call, until it has played to its end or has proved to be something else. */
export class Follower {
  state: 'following' | 'whole' | 'parted' = 'following';
  readonly sound: Fingerprint;
  /** The step at which the sound began. */
  readonly start: number;
  private readonly comparison: Comparison;
  private alignments: Alignment[] = [];
  private best: Alignment;
  private gainDb: number;
  private step: number;
  private compared = 0;
  private gainBands = GAIN_BANDS.least;
  private joins = 0;
  private tellingSteps = ASSUMED.steps;
  private tellingDb = ASSUMED.steps * ASSUMED.distanceDb;
  private pausedSteps = 0;

  /** Whatever is heard from `onset` on must be explained by the sound. Nothing before `earliest` is looked at. */
  constructor(
    private readonly track: Track,
    { sound, lag, gainDb }: Opening,
    earliest: number,
    onset: number,
  ) {
    this.sound = sound;
    this.gainDb = gainDb;
    this.comparison = new Comparison(track);
    this.start = Math.max(earliest, Math.round((sound.start - lag) / ROWS_PER_STEP));
    this.step = Math.min(this.start, onset);
    this.best = { lag, waitRow: -Infinity, strain: 0, totalDb: 0, fitted: this.step };
    this.branch(OPENING_SHIFT_ROWS, -Infinity);
  }

  /** The step up to which the call was this sound. */
  get end(): number {
    return this.state === 'whole' ? this.lastStep : this.best.fitted;
  }

  /** The step at which it was clear that the call is not this sound. */
  get partedAt(): number {
    return this.step;
  }

  get meanDistanceDb(): number {
    return this.best.totalDb / Math.max(1, this.compared);
  }

  /** The level on this line below which what follows the sound may still be its own tail. */
  get tailDb(): number {
    return this.sound.edgeDb + this.gainDb + CLOSING_MARGIN_DB;
  }

  catchUp(): void {
    while (this.state === 'following' && this.step < this.track.steps) {
      if (this.step < this.lastStep) this.compare(this.step);
      else this.close(this.step);
      this.step++;
    }
  }

  private get lastStep(): number {
    return Math.ceil((this.sound.end - this.best.lag) / ROWS_PER_STEP);
  }

  private close(step: number): void {
    const { levels, spoiled, purities, audibleDb } = this.track;
    const paused = levels[step]! < Math.max(this.tailDb, audibleDb) || spoiled[step];
    if (paused || purities[step]! > TONE_PURITY) this.pausedSteps++;
    if (this.pausedSteps >= LEAST_PAUSE_STEPS || this.sound.runsOn) this.state = 'whole';
    else if (step >= this.lastStep + CLOSING_STEPS) this.state = 'parted';
  }

  private compare(step: number): void {
    const { comparison, sound } = this;
    const join = sound.joins[this.joins];
    if (join !== undefined && step * ROWS_PER_STEP + this.best.lag >= join) {
      this.joins++;
      this.branch(JOIN_SHIFT_ROWS, join);
    }
    if (this.track.spoiled[step]) {
      if (!this.track.spoiled[step + 1]) this.branch(OPENING_SHIFT_ROWS, this.best.waitRow);
      return;
    }
    // A row that the sound lost is charged the usual distance, or alignments would be drawn to such rows.
    const usualDb = this.meanDistanceDb;
    let best: Alignment | undefined;
    let [excessDb, clearBands, tellingDb] = [0, 0, 0];
    const lineDb = Math.min(ASSUMED.distanceDb, this.tellingDb / this.tellingSteps);
    const mostDb = Math.min(ALLOWED_DB, LEAST_ALLOWED_DB + ALLOWED_PER_USUAL * lineDb);
    const breaking = LEAST_BREAKING_STRAIN + BREAKING_STRAIN_PER_USUAL * lineDb;
    for (const alignment of this.alignments) {
      const row = Math.max(alignment.waitRow, step * ROWS_PER_STEP + alignment.lag);
      const known = comparison.compare(step, sound, row, this.gainDb, PLAY_PER_USUAL * lineDb);
      alignment.totalDb += known ? comparison.distanceDb : usualDb;
      if (known) {
        const allowedDb = Math.min(mostDb, FAINT_ALLOWED_DB + ALLOWED_PER_HEIGHT * comparison.heightDb);
        const overDb = comparison.distanceDb - allowedDb;
        alignment.strain = Math.max(0, alignment.strain + Math.min(overDb, STEP_STRAIN_SHARE * breaking));
        if (overDb <= 0 && alignment.strain < breaking / 2) alignment.fitted = step + 1;
      }
      if (alignment.strain > breaking || (best && best.totalDb <= alignment.totalDb)) continue;
      best = alignment;
      const fits = known && comparison.distanceDb < ALLOWED_DB;
      excessDb = fits ? comparison.excessDb : 0;
      clearBands = fits ? comparison.clearBands : 0;
      tellingDb = known && comparison.heightDb > TELLING_HEIGHT_DB ? Math.min(comparison.distanceDb, mostDb) : 0;
    }
    if (!best) {
      this.state = 'parted';
      return;
    }
    this.best = best;
    this.compared++;
    this.tellingDb += tellingDb;
    if (tellingDb > 0) this.tellingSteps++;
    this.gainBands = Math.min(GAIN_BANDS.most, this.gainBands + clearBands);
    this.gainDb += excessDb / this.gainBands;
    if (this.alignments.length === 1) return;
    const limitDb = best.totalDb + BEAM_DB;
    this.alignments = this.alignments.filter(({ strain, totalDb }) => strain <= breaking && totalDb < limitDb);
  }

  /** Tries every shift of the best alignment from here on. Rivals that lie further off stay in the running. */
  private branch(rows: number, waitRow: number): void {
    const { best } = this;
    this.alignments = this.alignments.filter(({ lag }) => Math.abs(lag - best.lag) > rows);
    for (let shift = -rows; shift <= rows; shift++) {
      this.alignments.push({ ...best, lag: best.lag + shift, waitRow, totalDb: best.totalDb + Math.abs(shift) / rows });
    }
  }
}
