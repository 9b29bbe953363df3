import { attribute } from '../attribution.js';
import type { Span } from '../clips.js';
import type { Transcript } from './endpoint.js';

/** Servers' times are off by about this much, so a word this near a span may still belong to it. */
const SLACK_MS = 80;

const lettersOf = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

/** The text of each span, by the times of the words. Undefined where the server gave none. */
export function textsByTime(transcript: Transcript, spans: readonly Span[]): string[] | undefined {
  if (transcript.words.length === 0) return undefined;
  const words = punctuated(transcript).map(({ word, start, end }) => {
    const overlaps = spans.map(({ startMs, endMs }) =>
      Math.max(0, Math.min(endMs, end * 1000 + SLACK_MS) - Math.max(startMs, start * 1000 - SLACK_MS)),
    );
    const total = overlaps.reduce((sum, overlap) => sum + overlap, 0) || 1;
    return { text: word, shares: overlaps.map((overlap) => overlap / total) };
  });
  return attribute(words, spans.length).map((dealt) => dealt.map(({ text }) => text).join(' '));
}

/** OpenAI's timed words have no punctuation, and may be split differently from the text's. This gives the text's. */
function punctuated({ text, words }: Transcript): Transcript['words'] {
  const byLetter = words.flatMap((word) => Array.from({ length: lettersOf(word.word).length }, () => word));
  if (byLetter.length === 0 || lettersOf(text) !== words.map(({ word }) => lettersOf(word)).join('')) {
    return words.map((word) => ({ ...word, word: word.word.trim() }));
  }
  let letters = 0;
  return (text.match(/\S+/g) ?? []).map((word) => {
    const first = letters;
    letters += lettersOf(word).length;
    const last = Math.max(0, Math.min(letters, byLetter.length) - 1);
    return { word, start: byLetter[Math.min(first, last)]!.start, end: byLetter[last]!.end };
  });
}
