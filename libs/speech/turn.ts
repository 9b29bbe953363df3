import type { Clip } from './clips.js';
import type { SegmentWords, Speech } from './recogniser.js';

export interface ClipWords extends SegmentWords {
  clip: Clip;
}

export const firstLanguage = (speech: Speech): string => speech.languages[0] ?? 'en';

/** Gives every segment of the turn the words of its clips, and none where it has no clip. */
export function wordsBySegment(speech: Speech, readings: readonly ClipWords[]): SegmentWords[] {
  const segments = speech.segments.map(() => ({ text: '', language: firstLanguage(speech) }));
  for (const { clip, text, language } of readings) {
    const joined = `${segments[clip.segment]!.text} ${text}`.replace(/[\s\p{Cc}]+/gu, ' ').trim();
    segments[clip.segment] = { text: joined, language };
  }
  return segments;
}
