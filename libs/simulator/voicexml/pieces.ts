import type { Audio, Prompt, PromptPart } from '#libs/voicexml/device';
import { wordsIn } from '#libs/voicexml/words';
import type { Phrase } from '../ivr.js';

/** Longer than any sentence, and well within what the synthesiser takes at once. */
const LONGEST_PHRASE = /\S.{0,999}(?=\s|$)|\S{1,1000}/gs;

export type Piece<Said> = { bargeIn: boolean } & ({ said: Said } | { pauseMs: number } | { mark: string });

/** Words, and the file that says them, if there is one. */
export interface Passage {
  text: string;
  audio?: Audio;
  uri?: string;
}

/** Makes a passage ready to be played. */
export type Voicing = (passage: Passage) => Promise<Phrase>;

/** Prompts as sentences, audio files, pauses and marks, in the order in which they play. */
export function piecesOf(prompts: readonly Prompt[]): Piece<Passage>[] {
  const pieces: Piece<Passage>[] = [];
  for (const { parts, bargeIn } of prompts) {
    let words = '';
    const flush = (): void => {
      const sentences = words.split(/(?<=[.!?])\s+/).flatMap((sentence) => sentence.match(LONGEST_PHRASE) ?? []);
      for (const text of sentences)
        if (/[\p{L}\p{N}*#]/u.test(text)) pieces.push({ bargeIn, said: { text: text.trim() } });
      words = '';
    };
    const add = (part: PromptPart): void => {
      if (part.kind === 'text') return void (words += part.text);
      flush();
      if (part.kind === 'break') pieces.push({ bargeIn, pauseMs: part.durationMs });
      else if (part.kind === 'mark') pieces.push({ bargeIn, mark: part.name });
      else if (part.kind === 'recording')
        pieces.push({ bargeIn, said: { text: wordsIn([part]), audio: part.recording } });
      else if (part.audio) pieces.push({ bargeIn, said: { text: wordsIn([part]), audio: part.audio, uri: part.uri } });
      else {
        part.alternate.forEach(add);
        flush();
      }
    };
    parts.forEach(add);
    flush();
  }
  return pieces;
}
