import { bandDistanceDb, BANDS } from './bands.js';
import { type Row, ROW_MS, rowsOf } from './imprint.js';

/** One recording stays within this of itself on a bad line, and what goes beyond adds up. */
const ALLOWED_DB = 2.5;
/** So much of a difference that all bands share is let pass. */
const PLAY_DB = 3;
/** A recording keeps its pace, so leaving out a row costs twice its distance from silence, up to this. */
const MOST_DB = 16;
/** Two different words can agree for this long. */
const CHANCE_ROWS = 15;
/** Two stretches of 20 s. Longer ones are not compared. */
const MOST_CELLS = 1000 ** 2;
const SILENCE = new Float32Array(BANDS);
const [BOTH, FIRST, SECOND] = [0, 1, 2];

function distanceDb(a: Row, b: Row): number {
  if (!a || !b) return 0;
  let [squares, shared, sounding] = [0, 0, 0];
  for (let band = 0; band < BANDS; band++) {
    const difference = a[band]! - b[band]!;
    squares += difference * difference;
    shared += difference;
    if (a[band]! + b[band]! > 0) sounding++;
  }
  return bandDistanceDb(squares, shared, sounding, PLAY_DB);
}

const between = (a: Row, b: Row): Row => a && b && a.map((level, band) => (level + b[band]!) / 2);

interface Step {
  costDb: number;
  /** How many rows of each it passes. */
  first: number;
  second: number;
}

/** The cheapest way to pair the rows of two sounds. */
function align(first: Row[], second: Row[]): Step[] {
  const width = second.length + 1;
  const halves = [...second, undefined].map((row, at) => between(second[at - 1], row) ?? row ?? second[at - 1]);
  const paired = (i: number, j: number): number =>
    Math.min(
      MOST_DB,
      distanceDb(first[i], second[j]),
      distanceDb(first[i], halves[j]),
      distanceDb(first[i], halves[j + 1]),
    );
  const alone = (row: Row): number => (row ? Math.min(MOST_DB, 2 * distanceDb(row, SILENCE)) : ALLOWED_DB);
  const [firstAlone, secondAlone] = [first.map(alone), second.map(alone)];
  const moves = new Uint8Array((first.length + 1) * width);
  let above = new Float32Array(width);
  for (let i = 0; i <= first.length; i++) {
    const costs = new Float32Array(width);
    for (let j = Number(i === 0); j < width; j++) {
      const down = i > 0 ? above[j]! + firstAlone[i - 1]! : Infinity;
      const across = j > 0 ? costs[j - 1]! + secondAlone[j - 1]! : Infinity;
      const both = i > 0 && j > 0 ? above[j - 1]! + paired(i - 1, j - 1) : Infinity;
      const least = Math.min(both, down, across);
      costs[j] = least;
      moves[i * width + j] = least === both ? BOTH : least === down ? FIRST : SECOND;
    }
    above = costs;
  }
  const steps: Step[] = [];
  for (let [i, j] = [first.length, second.length]; i + j > 0;) {
    const move = moves[i * width + j];
    if (move === BOTH) steps.push({ costDb: paired(--i, --j), first: 1, second: 1 });
    else if (move === FIRST) steps.push({ costDb: firstAlone[--i]!, first: 1, second: 0 });
    else steps.push({ costDb: secondAlone[--j]!, first: 0, second: 1 });
  }
  return steps.reverse();
}

export interface Parting {
  ms: number;
  /** How long they had agreed before it. */
  afterMs: number;
}

/**
 * The stretches in which two imprints differ. Nothing if they cannot be compared. A stretch counts
 * once its distances beyond the allowance add up to `least`: another word seldom gives under 5, and most give over 20.
 */
export function partingsOf(first: string, second: string, least: number): Parting[] | undefined {
  const [a, b] = [rowsOf(first), rowsOf(second)];
  const isMostlyLost = (rows: Row[]): boolean => 2 * rows.filter(Boolean).length <= rows.length;
  if (a.length * b.length > MOST_CELLS || isMostlyLost(a) || isMostlyLost(b)) return undefined;
  const steps = align(a, b);
  const stretches: { from: number; to: number }[] = [];
  let [sum, from] = [0, 0];
  steps.forEach(({ costDb }, at) => {
    const last = stretches.at(-1);
    sum = last && at - last.to === CHANCE_ROWS ? 0 : Math.max(0, sum + costDb - ALLOWED_DB);
    if (sum === 0) from = at + 1;
    if (sum <= least || costDb <= ALLOWED_DB) return;
    if (last && from - last.to < CHANCE_ROWS) last.to = at + 1;
    else stretches.push({ from, to: at + 1 });
  });
  const msBetween = (start: number, end: number): number => {
    const rowsIn = (side: 'first' | 'second'): number => steps.slice(start, end).filter((step) => step[side]).length;
    return ROW_MS * Math.max(rowsIn('first'), rowsIn('second'));
  };
  return stretches.map((stretch, at) => ({
    ms: msBetween(stretch.from, stretch.to),
    afterMs: msBetween(stretches[at - 1]?.to ?? 0, stretch.from),
  }));
}
