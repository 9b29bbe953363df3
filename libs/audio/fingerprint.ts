import {
  BANDS,
  levelOf,
  maskOf,
  meanPowers,
  shortSpectrum,
  SILENCE_DB,
  unpackDb,
  WINDOW_SAMPLES,
  writeBands,
} from './bands.js';
import { findHoles, meanSquare } from './holes.js';
import { FRAME_SAMPLES } from './samples.js';

/** A row every 5 ms, so that a replay at any offset is within 2.5 ms of one. */
const ROW_SAMPLES = 40;
/** Bands further below the loud parts than this are at the mercy of the codec. */
const RANGE_DB = 30;
/** A sound starts and ends where it comes within this of its peak, or this far out of its noise. */
const EDGE_BELOW_PEAK_DB = 32;
const EDGE_ABOVE_NOISE_DB = 6;
/** A clip with no quiet part must not have its own speech taken for noise. */
const LEAST_HEADROOM_DB = 14;
/** Within this of its peak, a sound is heard on any usable line. */
const STRONG_BELOW_PEAK_DB = 14;
/** Six quiet rows are a pause of about 60 ms, where two recordings may have been joined. */
const JOIN_ROWS = 6;
/** An edge of this mean square (-60 dBFS) shows that a hole was cut into the sound and is no part of it. */
const LIVE_EDGE = 1000;
const LONGEST_LOSS_SAMPLES = 3.5 * FRAME_SAMPLES;

/** What the ear remembers of a sound: about 4 kB a second. Levels are in dBFS; positions are rows. */
export interface Fingerprint {
  id: string;
  bands: Uint8Array;
  /** NaN where a packet was lost. */
  levels: Float32Array;
  /** In each band, the level below which nothing is compared. */
  floor: Float32Array;
  /** The level between sound and pause. */
  edgeDb: number;
  start: number;
  /** The first loud row: noise may hide what comes before. */
  strong: number;
  end: number;
  /** It was cut by force out of longer speech, so no pause need follow it. */
  runsOn: boolean;
  /** Where a pause or a hole begins. What follows may come a little sooner or later. */
  joins: number[];
}

/** Lost packets are stored as silence, so the samples alone say which rows to leave out. */
function blankLosses(samples: Int16Array, levels: Float32Array): void {
  for (const { start, end } of findHoles(samples, FRAME_SAMPLES)) {
    const edge = Math.max(meanSquare(samples, start - 16, start), meanSquare(samples, end, end + 16));
    if (end - start > LONGEST_LOSS_SAMPLES || edge < LIVE_EDGE) continue;
    levels.fill(NaN, Math.max(0, Math.ceil((start - WINDOW_SAMPLES + 16) / ROW_SAMPLES)), (end + 24) / ROW_SAMPLES);
  }
}

function findJoins(levels: Float32Array, start: number, end: number, quietDb: number): number[] {
  const joins: number[] = [];
  for (let row = start, run = 0; row < end; row++) {
    run = levels[row]! > quietDb ? 0 : run + 1;
    if (run === JOIN_ROWS) joins.push(row - JOIN_ROWS + 1);
  }
  return joins;
}

export function fingerprint(id: string, samples: Int16Array): Fingerprint {
  const rows = Math.max(0, Math.floor((samples.length - WINDOW_SAMPLES) / ROW_SAMPLES) + 1);
  const bands = new Uint8Array(rows * BANDS);
  const levels = new Float32Array(rows);
  for (let row = 0; row < rows; row++)
    levels[row] = writeBands(shortSpectrum.of(samples, row * ROW_SAMPLES), bands, row);
  blankLosses(samples, levels);

  const heard = [...levels.keys()].filter((row) => !Number.isNaN(levels[row]));
  const peakDb = heard.reduce((most, row) => Math.max(most, levels[row]!), SILENCE_DB);
  const leastDb = heard.reduce((least, row) => Math.min(least, levels[row]!), 0);
  const quietest = heard.filter((row) => levels[row]! < leastDb + 4);
  const noise = meanPowers(bands, quietest);
  const excessDb = Math.max(0, levelOf(noise) - (peakDb - LEAST_HEADROOM_DB));
  const edgeDb = Math.max(peakDb - EDGE_BELOW_PEAK_DB, levelOf(noise) - excessDb + EDGE_ABOVE_NOISE_DB);

  const tops = Uint8Array.from(heard, (row) => Math.max(...bands.subarray(row * BANDS, (row + 1) * BANDS))).sort();
  const loudDb = unpackDb(tops[Math.floor(0.9 * tops.length)] ?? 0);
  const start = levels.findIndex((level) => level > edgeDb);
  let end = levels.findLastIndex((level) => level > edgeDb) + 1;
  // A loss may have taken the very end.
  while (end > 0 && Number.isNaN(levels[end])) end++;
  return {
    id,
    bands,
    levels,
    floor: maskOf(noise).map((mask) => Math.max(mask - excessDb, loudDb - RANGE_DB)),
    edgeDb,
    start,
    strong: levels.findIndex((level) => level > peakDb - STRONG_BELOW_PEAK_DB),
    end,
    runsOn: end === rows,
    joins: findJoins(levels, start, end, edgeDb + 4),
  };
}
