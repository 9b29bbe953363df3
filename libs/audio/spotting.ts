import { bandDistanceDb, BANDS, unpackDb } from './bands.js';
import type { Fingerprint } from './fingerprint.js';
import { FRAME_MS, SAMPLES_PER_MS } from './samples.js';
import { FRAMES_PER_STEP, type Sketch, WINDOW_START } from './sketch.js';

/* Finds a known sound in a sketch. A lag is the number of the fingerprint's rows from the sketch's start to its own. */

const ROW_MS = 5;
const ROWS_PER_STEP = (FRAMES_PER_STEP * FRAME_MS) / ROW_MS;
/** A replay through GSM differs by up to 2.9 dB, and another word by 4.5 dB or more. */
const ALLOWED_DB = 3;
/** The excess that a stretch may add up to. No step counts for more than its share, so a click alone cannot do it. */
const BREAKING_STRAIN = 5;
const MOST_STEP_STRAIN = 2;
/** So much of a difference in level is let pass: another media server may play a little louder. */
const PLAY_DB = 4;
/** Alignments are judged by 160 ms. */
const PROBE_STEPS = 4;
/** Joined recordings shift by up to 40 ms. */
const SHIFT_ROWS = 9;
const SEARCH_STRIDE_ROWS = 2;

/** In milliseconds into the sketch. */
export interface Sighting {
  startMs: number;
  /** As far as it fitted. */
  endMs: number;
  isWhole: boolean;
}

const msOf = (row: number): number => row * ROW_MS + WINDOW_START / SAMPLES_PER_MS;

/** NaN where either side lost this moment, or has none. */
function distanceDb(sketch: Sketch, step: number, sound: Fingerprint, lag: number): number {
  const row = step * ROWS_PER_STEP - lag;
  if (sketch.spoiled[step] !== false || row < 0 || row >= sound.end || Number.isNaN(sound.levels[row])) return NaN;
  let squares = 0;
  let shared = 0;
  let sounding = 0;
  for (let band = 0; band < BANDS; band++) {
    const floor = sound.floor[band]!;
    const heard = Math.max(0, unpackDb(sketch.bands[step * BANDS + band]!) - floor);
    const known = Math.max(0, unpackDb(sound.bands[row * BANDS + band]!) - floor);
    squares += (heard - known) ** 2;
    shared += heard - known;
    if (heard + known > 0) sounding++;
  }
  return bandDistanceDb(squares, shared, sounding, PLAY_DB);
}

/** The mean distance of a few steps from `row` on, or Infinity as soon as it is sure to be over `mostDb`. */
function probe(sketch: Sketch, sound: Fingerprint, lag: number, row: number, mostDb: number): number {
  const first = Math.ceil((lag + row) / ROWS_PER_STEP);
  let sum = 0;
  let count = 0;
  for (let step = first; step < first + 2 * PROBE_STEPS && count < PROBE_STEPS; step++) {
    const distance = distanceDb(sketch, step, sound, lag);
    if (Number.isNaN(distance)) continue;
    count++;
    sum += distance;
    if (sum > PROBE_STEPS * mostDb) return Infinity;
  }
  return count < 2 ? Infinity : sum / count;
}

/** The lag near this one that fits best from `row` on. A shift has to earn its distance. */
function realign(sketch: Sketch, sound: Fingerprint, lag: number, row: number): number {
  let best = { lag, db: probe(sketch, sound, lag, row, Infinity) };
  if (best.db < ALLOWED_DB / 3) return lag;
  for (let shift = -SHIFT_ROWS; shift <= SHIFT_ROWS; shift++) {
    const db = probe(sketch, sound, lag + shift, row, best.db) + Math.abs(shift) / (2 * SHIFT_ROWS);
    if (db < best.db) best = { lag: lag + shift, db };
  }
  return best.lag;
}

/** Where the sound goes on after a pause that begins at `row`. */
function resumption(sound: Fingerprint, row: number): number {
  let at = row;
  while (at < sound.end && !(sound.levels[at]! > sound.edgeDb + PLAY_DB)) at++;
  return at;
}

function follow(sketch: Sketch, sound: Fingerprint, roughLag: number): Sighting {
  let lag = realign(sketch, sound, roughLag, sound.strong);
  const startMs = msOf(lag + sound.start);
  let strain = 0;
  let joins = 0;
  let fitted = lag + sound.start;
  for (let step = Math.ceil(fitted / ROWS_PER_STEP); step * ROWS_PER_STEP - lag < sound.end; step++) {
    while (step * ROWS_PER_STEP - lag >= (sound.joins[joins] ?? Infinity)) {
      lag = realign(sketch, sound, lag, resumption(sound, sound.joins[joins++]!));
    }
    const overDb = distanceDb(sketch, step, sound, lag) - ALLOWED_DB;
    if (Number.isNaN(overDb)) continue;
    strain = Math.max(0, strain + Math.min(overDb, MOST_STEP_STRAIN));
    if (strain > BREAKING_STRAIN) return { startMs, endMs: msOf(fitted), isWhole: false };
    if (strain === 0) fitted = step * ROWS_PER_STEP;
  }
  return { startMs, endMs: msOf(lag + sound.end), isWhole: true };
}

export function lengthMsOf(sound: Fingerprint): number {
  return (sound.end - sound.start) * ROW_MS;
}

/** The first whole replay of a sound that begins between two times, or else the longest opening of it. */
export function spot(sketch: Sketch, sound: Fingerprint, fromMs: number, untilMs: number): Sighting | undefined {
  let longest: Sighting | undefined;
  const lastLag = untilMs / ROW_MS - sound.start;
  for (let lag = Math.floor(fromMs / ROW_MS) - sound.start; lag < lastLag; lag += SEARCH_STRIDE_ROWS) {
    if (probe(sketch, sound, lag, sound.strong, ALLOWED_DB) > ALLOWED_DB) continue;
    const sighting = follow(sketch, sound, lag);
    if (sighting.isWhole) return sighting;
    if (!longest || sighting.endMs - sighting.startMs > longest.endMs - longest.startMs) longest = sighting;
  }
  return longest;
}
