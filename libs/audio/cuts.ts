import type { Stretch } from './holes.js';
import type { Interruption } from './interruptions.js';
import { findAbruptStop, speechPower } from './playback.js';
import { SAMPLES_PER_MS } from './samples.js';
import type { Span } from './span.js';
import { msOf, type Track } from './track.js';

/** Longer than the closure of any consonant: 140 ms or so. */
const CUT_GAP_STEPS = 12;
/** Where a known sound stops fitting is found to within 60 ms early, or 120 ms late if the next one starts like it. */
const EARLY_STEPS = 6;
const LATE_STEPS = 12;
const BREAK_STEPS = 3;

const sampleOf = (step: number): number => msOf(step) * SAMPLES_PER_MS;

/** The runs of at least `shortest` quiet steps that begin in a stretch. */
function gaps(track: Track, { start, end }: Stretch, quietDb: number, shortest: number): Stretch[] {
  const found: Stretch[] = [];
  for (let step = start; step < Math.min(end, track.steps); step++) {
    const from = step;
    let heard = 0;
    for (; track.levels[step]! <= quietDb; step++) if (!track.spoiled[step]) heard++;
    if (heard > 0 && step - from >= shortest) found.push({ start: from, end: step });
  }
  return found;
}

/** Goes back over quiet steps, to the end of the sound before them. */
export function soundEnd({ levels }: Track, step: number, { start, quietDb }: Span): number {
  while (step > start + 1 && levels[step - 1]! <= quietDb) step--;
  return step;
}

/** The break nearest to where a known sound stopped fitting, if there is one. */
export function breakNear(track: Track, parted: number, span: Span): number | undefined {
  const [after] = gaps(track, { start: parted - 1, end: parted + EARLY_STEPS }, span.quietDb, 1);
  const before = gaps(track, { start: parted - LATE_STEPS, end: parted }, span.quietDb, BREAK_STEPS).at(-1);
  const gap = after ?? before;
  return gap && soundEnd(track, gap.start, span);
}

/** Where speech that nothing is known of shows that a key cut it: a stop at full voice, or a gap too long for a word. */
export function findCut(track: Track, span: Span, key: Interruption): number | undefined {
  const reach = { start: Math.max(span.start + 1, key.start), end: Math.min(span.end + 1, key.end) };
  const breaks = gaps(track, reach, span.quietDb, BREAK_STEPS);
  const underKey = span.start < key.answersFrom;
  return breaks.find(({ start, end }) => (underKey && end - start >= CUT_GAP_STEPS) || stopsAbruptly(track, span, start))?.start;
}

export function stopsAbruptly(track: Track, span: Span, step: number): boolean {
  const power = speechPower(track, sampleOf(span.start), sampleOf(step));
  return findAbruptStop(track, sampleOf(step - 4), sampleOf(step + 1), power) !== undefined;
}
