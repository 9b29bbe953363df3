import type { Follower } from './follower.js';
import type { Stretch } from './holes.js';
import type { Interruption } from './interruptions.js';
import { abruptStops, speechPower } from './playback.js';
import { SAMPLES_PER_MS } from './samples.js';
import type { Span } from './span.js';
import { msOf, type Track } from './track.js';

/** Longer than the closure of any consonant: 140 ms or so. */
const CUT_GAP_STEPS = 12;
/** A known sound may seem to fit for 80 ms after a break, if the next one starts as it would have gone on. */
const LATE_STEPS = 8;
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

/** The break nearest to where a known sound stopped fitting. A cut can hide in one of the sound's own pauses. */
export function breakNear(track: Track, { end, partedAt }: Follower, span: Span): number | undefined {
  const [after] = gaps(track, { start: end - 1, end: partedAt }, span.quietDb, 1);
  const before = gaps(track, { start: end - LATE_STEPS - BREAK_STEPS, end }, span.quietDb, BREAK_STEPS).at(-1);
  const pause = gaps(track, { start: end - 2 * CUT_GAP_STEPS, end }, span.quietDb, CUT_GAP_STEPS).at(-1);
  const gap = pause ?? after ?? before;
  return gap && soundEnd(track, gap.start, span);
}

/** Where speech that nothing is known of shows that a key cut it: a stop at full voice, or a gap too long for a word. */
export function findCut(track: Track, span: Span, key: Interruption): number | undefined {
  const reach = { start: Math.max(span.start + 1, key.start), end: Math.min(span.end + 1, key.end) };
  const breaks = gaps(track, reach, span.quietDb, BREAK_STEPS);
  const underKey = span.start < key.answersFrom;
  return breaks.find(
    ({ start, end }) => (underKey && end - start >= CUT_GAP_STEPS) || stopsAbruptly(track, span, start),
  )?.start;
}

export function stopsAbruptly(track: Track, span: Span, step: number): boolean {
  const power = speechPower(track, sampleOf(span.start), sampleOf(step));
  return abruptStops(track, sampleOf(step - 4), sampleOf(step + 1), power).length > 0;
}
