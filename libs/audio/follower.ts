import { Comparison } from './comparison.js';
import type { Fingerprint } from './fingerprint.js';
import type { Opening } from './openings.js';
import { ROWS_PER_STEP, type Track } from './track.js';

const T = (name: string, value: number): number => Number(process.env[name] ?? value);
/** A replay through GSM differs by up to this much, step after step; another word differs by 4.5 dB or more. */
const ALLOWED_DB = T('ALLOWED', 2.9);
/** Faint steps have less room to differ in, so they are allowed less. */
const FAINT_ALLOWED_DB = T('FAINT', 1.2);
const ALLOWED_PER_HEIGHT = T('SLOPE', 0.3);
/** The excess that a stretch may add up to. No step counts for more than the cap, so a click alone cannot do it. */
const BREAKING_STRAIN = T('BREAK', 18);
const STEP_STRAIN_CAP = T('CAP', 5);
/** The search is good to 10 ms or so; joined recordings shift by up to 40 ms. */
const OPENING_SHIFT_ROWS = 4;
const JOIN_SHIFT_ROWS = 9;
/** An alignment whose distances add up to this much more than the best is given up. */
const BEAM_DB = 16;
/** The gain follows the line with a time constant of about half a second. */
const GAIN_PER_BAND = 0.003;
/** The pause that must follow a sound is looked for over 80 ms, and may be this much above the sound's edge. */
const CLOSING_STEPS = 8;
const CLOSING_MARGIN_DB = 6;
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
  private joins = 0;
  worst = 0;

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

  get meanDistanceDb(): number {
    return this.best.totalDb / Math.max(1, this.compared);
  }

  /** The level on this line below which what follows the sound may still be its own tail. */
  get tailDb(): number {
    return this.sound.edgeDb + this.gainDb + CLOSING_MARGIN_DB;
  }

  /** Whether the sound itself is quiet through these steps. */
  pausesOver(start: number, end: number): boolean {
    const quietDb = Math.max(this.tailDb, this.track.audibleDb + CLOSING_MARGIN_DB) - this.gainDb;
    for (let step = start; step < end; step++) {
      if (this.sound.levels[step * ROWS_PER_STEP + this.best.lag]! > quietDb) return false;
    }
    return true;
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
    if (paused || this.sound.runsOn || purities[step]! > TONE_PURITY) this.state = 'whole';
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
    let excessDb = 0;
    for (const alignment of this.alignments) {
      const row = Math.max(alignment.waitRow, step * ROWS_PER_STEP + alignment.lag);
      const known = comparison.compare(step, sound, row, this.gainDb);
      alignment.totalDb += known ? comparison.distanceDb : usualDb;
      if (known) {
        const allowedDb = Math.min(ALLOWED_DB, FAINT_ALLOWED_DB + ALLOWED_PER_HEIGHT * comparison.heightDb);
        const overDb = comparison.distanceDb - allowedDb;
        alignment.strain = Math.max(0, alignment.strain + Math.min(overDb, STEP_STRAIN_CAP));
        if (overDb <= 0 && alignment.strain < BREAKING_STRAIN / 2) alignment.fitted = step + 1;
      }
      if (alignment.strain > BREAKING_STRAIN || (best && best.totalDb <= alignment.totalDb)) continue;
      best = alignment;
      excessDb = known && alignment.strain === 0 ? comparison.excessDb : 0;
    }
    if (!best) {
      this.state = 'parted';
      return;
    }
    this.best = best;
    this.worst = Math.max(this.worst, best.strain);
    this.compared++;
    this.gainDb += GAIN_PER_BAND * excessDb;
    if (this.alignments.length === 1) return;
    const limitDb = best.totalDb + BEAM_DB;
    this.alignments = this.alignments.filter(({ strain, totalDb }) => strain <= BREAKING_STRAIN && totalDb < limitDb);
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
