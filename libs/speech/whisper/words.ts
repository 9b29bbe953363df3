import type { PlacedWord } from '../attribution.js';
import type { Span } from '../clips.js';
import { FRAME_MS } from './frames.js';
import type { Vocabulary } from './vocabulary.js';
import type { Token } from './whisper.js';

/** Attention runs a little behind the sound, so this much of a pause still belongs to the segment before it. */
const LAG_MS = 60;

/** Groups tokens into words, and says of each in which spans the decoder was looking as it wrote it. */
export function wordsOf(tokens: readonly Token[], spans: readonly Span[], vocabulary: Vocabulary): PlacedWord[] {
  const textOf = (group: readonly Token[]): string => vocabulary.decode(group.map(({ id }) => id));
  const groups: Token[][] = [];
  for (const token of tokens) {
    // French sets a space before some punctuation, which still belongs to the word before.
    const starts = /^\s(?![!?:;»])/.test(textOf([token]));
    if (starts || groups.length === 0) groups.push([token]);
    else groups.at(-1)!.push(token);
  }
  const ends = spans.map(({ endMs }, index) =>
    Math.round(Math.min(endMs + LAG_MS, spans[index + 1]?.startMs ?? Infinity) / FRAME_MS),
  );

  return groups.map((group) => {
    // Punctuation is heard in the pause or in the word after it, so it has no say.
    const voiced = group.filter((token) => /[^\p{P}\s]/u.test(textOf([token])));
    const heard = voiced.length > 0 ? voiced : group;
    const masses = ends.map((end, index) =>
      sum(heard.map(({ attention }) => sum(attention.subarray(ends[index - 1] ?? 0, end)))),
    );
    const total = sum(masses) || 1;
    return {
      text: textOf(group).trim(),
      shares: masses.map((mass) => mass / total),
    };
  });
}

function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}
