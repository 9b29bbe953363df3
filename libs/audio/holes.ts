/** A-law has no zero: its silence decodes to 8 or -8. */
export const SILENT_SAMPLE = 8;

/** Samples or steps from `start` up to, but not including, `end`. */
export interface Stretch {
  start: number;
  end: number;
}

export function isSilent(samples: Int16Array, start: number, end: number): boolean {
  for (let i = start; i < end; i++) if (Math.abs(samples[i]!) > SILENT_SAMPLE) return false;
  return true;
}

/** The mean square of a stretch. What lies outside the samples counts as silence. */
export function meanSquare(samples: Int16Array, start: number, end: number): number {
  let sum = 0;
  for (let i = Math.max(0, start); i < Math.min(end, samples.length); i++) sum += samples[i]! * samples[i]!;
  return sum / (end - start);
}

/** The runs of digital silence that are at least `shortest` samples long. */
export function findHoles(samples: Int16Array, shortest: number): Stretch[] {
  const holes: Stretch[] = [];
  let start = 0;
  for (let end = 0; end <= samples.length; end++) {
    if (end < samples.length && Math.abs(samples[end]!) <= SILENT_SAMPLE) continue;
    if (end - start >= shortest) holes.push({ start, end });
    start = end + 1;
  }
  return holes;
}
