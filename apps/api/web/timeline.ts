import { SAMPLES_PER_MS } from '#libs/audio/samples';
import type { Segment } from '#libs/line/line';
import type { Fact, Step } from '#libs/map/facts';
import { DIAL, LISTEN } from '#libs/map/inputs';
import { Lexicon } from '#libs/map/lexicon';
import type { Timeline } from './schemas.js';

/** Short enough to show syllables. */
const SLICE_MS = 20;
/** A call of more than 400 s has longer slices. */
const MAX_SLICES = 20_000;
const FULL_SCALE = 32_768;

export function peaksOf(samples: Int16Array): number[] {
  const size = Math.max(SLICE_MS * SAMPLES_PER_MS, Math.ceil(samples.length / MAX_SLICES));
  return Array.from({ length: Math.ceil(samples.length / size) }, (_, slice) => {
    let peak = 0;
    for (const sample of samples.subarray(slice * size, (slice + 1) * size)) peak = Math.max(peak, Math.abs(sample));
    return Math.round((100 * peak) / FULL_SCALE);
  });
}

/** A prompt that was cut short has only the words that there was time for, and that all it might have been share. */
function wordsIn(segment: Segment, lexicon: Lexicon): readonly string[] {
  const sound = lexicon.soundOf(segment) ?? '';
  const all = lexicon.entry(sound)?.words ?? [];
  if (!segment.partial) return all;
  const rivals = segment.sounds.flatMap((other) => lexicon.entry(other) ?? []);
  const parting = all.findIndex((word, at) => rivals.some(({ words }) => words[at] !== word));
  return all.slice(
    0,
    Math.min(parting < 0 ? Infinity : parting, Math.round(all.length * lexicon.shareHeard(sound, segment))),
  );
}

/** What a call heard and sent. */
export function eventsOf(
  steps: readonly Step[],
  words: readonly Extract<Fact, { type: 'words' }>[],
): Pick<Timeline, 'heard' | 'sent'> {
  const lexicon = new Lexicon();
  for (const { sound, text, language } of words) lexicon.learn(sound, text, language);
  // A segment that was still playing at the end of one step is there again, and better known, in the next.
  const segments = steps
    .flatMap((step) => step.segments)
    .filter(({ endMs }, position, all) => endMs <= (all[position + 1]?.startMs ?? Infinity));
  lexicon.note(segments);
  const heard = segments.map((segment) => {
    const { kind, startMs, endMs, partial = false } = segment;
    return { kind, startMs, endMs, words: wordsIn(segment, lexicon).join(' '), cutShort: partial };
  });
  const sent = steps
    .map(({ action }) => ({ input: action.input, startMs: action.atMs, endMs: action.doneMs, pound: action.pound }))
    .filter(({ input }) => input !== DIAL && input !== LISTEN)
    .flatMap(({ pound, ...action }) => (pound ? [action, { ...action, input: '#', startMs: action.endMs }] : action));
  return { heard, sent };
}
