import { PowerSpectrum } from './fft.js';
import { SAMPLE_RATE_HZ } from './samples.js';

/** 32 ms: several pitch periods, so that it hardly matters where in one the window starts. */
export const WINDOW_SAMPLES = 256;
export const BANDS = 16;
/** Stands for digital silence. */
export const SILENCE_DB = -120;

const LOWEST_HZ = 200;
const HIGHEST_HZ = 3400;
const MEL_KNEE_HZ = 700;
const EDGES = Uint8Array.from({ length: BANDS + 1 }, (_, band) => {
  const ratio = (MEL_KNEE_HZ + HIGHEST_HZ) / (MEL_KNEE_HZ + LOWEST_HZ);
  const hz = (MEL_KNEE_HZ + LOWEST_HZ) * ratio ** (band / BANDS) - MEL_KNEE_HZ;
  return Math.round((hz * WINDOW_SAMPLES) / SAMPLE_RATE_HZ);
});

export const shortSpectrum = new PowerSpectrum(WINDOW_SAMPLES);

export function decibels(power: number): number {
  return power > 1e-12 ? 10 * Math.log10(power) : SILENCE_DB;
}

/** A band's level is kept in one byte, in half decibels. */
export function unpackDb(byte: number): number {
  return byte * 0.5 + SILENCE_DB;
}

const POWER_OF_BYTE = Float64Array.from({ length: 256 }, (_, byte) => 10 ** (unpackDb(byte) / 10));

/** Writes the mel bands of a short spectrum as one row of `bands`, and returns their joint level in dBFS. */
export function writeBands(spectrum: Float64Array, bands: Uint8Array, row: number): number {
  let total = 0;
  for (let band = 0; band < BANDS; band++) {
    let power = 0;
    for (let bin = EDGES[band]!; bin < EDGES[band + 1]!; bin++) power += spectrum[bin]!;
    bands[row * BANDS + band] = Math.round(2 * (decibels(power) - SILENCE_DB));
    total += power;
  }
  return decibels(total);
}

/** The mean power of each band over some rows. */
export function meanPowers(bands: Uint8Array, rows: readonly number[]): Float64Array {
  const powers = new Float64Array(BANDS);
  for (const row of rows) {
    for (let band = 0; band < BANDS; band++) powers[band]! += POWER_OF_BYTE[bands[row * BANDS + band]!]! / rows.length;
  }
  return powers;
}

export function levelOf(powers: Float64Array): number {
  return decibels(powers.reduce((sum, power) => sum + power, 0));
}

/**
 * The root mean square of the bands' differences, from their sum, the sum of their squares and how many bands have
 * sound. Up to `playDb` that all share is let pass: much of what a codec gets wrong is the level.
 */
export function bandDistanceDb(squares: number, shared: number, sounding: number, playDb: number): number {
  const offset = Math.max(-playDb, Math.min(playDb, shared / Math.max(1, sounding)));
  return Math.sqrt(Math.max(0, squares - offset * (2 * shared - sounding * offset)) / BANDS);
}

/** How far noise strays above its mean: furthest in the lowest band, which has the fewest bins. */
const NOISE_REACH_DB = { lowest: 5, highest: 3 };

/** The level in each band below which this noise hides a sound. Neighbours steady an estimate from few rows. */
export function maskOf(noise: Float64Array): Float32Array {
  const { lowest, highest } = NOISE_REACH_DB;
  return Float32Array.from(noise, (power, band) => {
    const around = ((noise[band - 1] ?? power) + power + (noise[band + 1] ?? power)) / 3;
    return decibels(Math.max(power, around)) + lowest + ((highest - lowest) * band) / (BANDS - 1);
  });
}
