import { BANDS, decibels, meanPowers } from './bands.js';
import { fingerprint } from './fingerprint.js';

export const ROW_MS = 20;
/** So many of a fingerprint's rows make one. */
const SPAN = 4;
/** A band has eight levels, and a character holds two bands. */
const STEP_DB = 4.2;
const LEVELS = 8;
/** The highest band is raised by this, since consonants and second formants are faint. */
const TILT_DB = 10;
const CHARACTERS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';
const LOST_ROW = '.'.repeat(BANDS / 2);

/** The level of each band, in decibels over what is too faint to count. None where the audio was lost. */
export type Row = Float32Array | undefined;

/** What a map keeps of a sound, in 400 characters a second: enough to know the recording again, at any level. */
export function imprintOf(samples: Int16Array): string {
  const { bands, levels, start, end } = fingerprint('', samples);
  const rows: (number[] | undefined)[] = [];
  for (let row = Math.max(0, start - SPAN / 2); row < end; row += SPAN) {
    const span = Array.from(levels.subarray(row, row + SPAN), (_, at) => row + at);
    const tilted = Array.from(meanPowers(bands, span), (power, at) => decibels(power) + (TILT_DB * at) / (BANDS - 1));
    rows.push(span.some((at) => Number.isNaN(levels[at])) ? undefined : tilted);
  }
  const tops = rows.flatMap((row) => (row ? Math.max(...row) : [])).sort((a, b) => a - b);
  const floorDb = (tops[Math.floor(0.9 * tops.length)] ?? 0) - (LEVELS - 1) * STEP_DB;
  const levelOf = (db = floorDb): number => Math.max(0, Math.min(LEVELS - 1, Math.round((db - floorDb) / STEP_DB)));
  const write = (row: number[]): string =>
    Array.from(LOST_ROW, (_, at) => CHARACTERS[LEVELS * levelOf(row[2 * at]) + levelOf(row[2 * at + 1])]).join('');
  return rows.map((row) => (row ? write(row) : LOST_ROW)).join('');
}

export function rowsOf(imprint: string): Row[] {
  return Array.from({ length: Math.floor(imprint.length / LOST_ROW.length) }, (_, row) => {
    const pairs = Array.from(LOST_ROW, (_dot, at) => CHARACTERS.indexOf(imprint.charAt(row * LOST_ROW.length + at)));
    if (pairs.includes(-1)) return undefined;
    return Float32Array.from(pairs.flatMap((pair) => [STEP_DB * Math.floor(pair / LEVELS), STEP_DB * (pair % LEVELS)]));
  });
}
