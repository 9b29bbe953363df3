import type { SoundRun } from './facts.js';
import { readPrompt } from './reading/read.js';
import type { Reading, Word } from './reading/reading.js';
import { isVariable, tokensOf } from './reading/tokens.js';
import { matchesWhole, type Heard, type Script } from './script.js';

/** A segment of speech, and where its words begin in the utterance. */
export interface Part {
  sound: string;
  startMs: number;
  endMs: number;
  word: number;
  token: number;
}

/** Speech with its words, both as they were written and in the form in which they are compared. */
export interface Utterance extends Heard {
  parts: readonly Part[];
  words: readonly Word[];
  /** For each token, the word that it comes from. */
  wordAt: readonly number[];
}

export interface Spoken {
  sound: string;
  startMs: number;
  endMs: number;
  words: readonly string[];
}

/** What the reader is told of the pause after the last word. */
const LAST_PAUSE_MS = 1000;

export function utter(spoken: readonly Spoken[]): Utterance {
  const parts: Part[] = [];
  const words: Word[] = [];
  const tokens: string[] = [];
  const wordAt: number[] = [];
  spoken.forEach(({ sound, startMs, endMs, words: written }, index) => {
    parts.push({ sound, startMs, endMs, word: words.length, token: tokens.length });
    const pauseMs = Math.max(1, (spoken[index + 1]?.startMs ?? endMs + LAST_PAUSE_MS) - endMs);
    written.forEach((text, at) => {
      for (const token of tokensOf(text)) {
        tokens.push(token);
        wordAt.push(words.length);
      }
      words.push({ text, pauseMs: at === written.length - 1 ? pauseMs : 0 });
    });
  });
  const numbers = tokens.map(isVariable);
  // A little word between two numbers belongs to them: "one hundred and six".
  const variable = numbers.map(
    (is, at) => is || ((tokens[at]?.length ?? 0) <= 3 && !!numbers[at - 1] && !!numbers[at + 1]),
  );
  return { parts, words, tokens, wordAt, variable };
}

export const SILENCE = utter([]);

/** The first token of a word, or of the next word that has one. */
export function tokenAt(said: Utterance, word: number): number {
  const token = said.wordAt.findIndex((at) => at >= word);
  return token < 0 ? said.tokens.length : token;
}

/** The stretch between two tokens. A segment that it divides keeps its sound, since audio is not cut. */
export function excerpt(said: Utterance, from: number, to = said.tokens.length): Utterance {
  if (from >= to) return SILENCE;
  if (from === 0 && to === said.tokens.length) return said;
  const [first, last] = [said.wordAt[from] ?? 0, said.wordAt[to] ?? said.words.length];
  return utter(
    said.parts.flatMap((part, index) => {
      const end = Math.min(last, said.parts[index + 1]?.word ?? Infinity);
      const words = said.words.slice(Math.max(first, part.word), end).map((word) => word.text);
      return words.length > 0 ? [{ ...part, words }] : [];
    }),
  );
}

export function textOf(said: Utterance): string {
  return said.words.map((word) => word.text).join(' ');
}

export function durationOf(said: Utterance): number {
  return (said.parts.at(-1)?.endMs ?? 0) - (said.parts[0]?.startMs ?? 0);
}

export function runOf(parts: readonly Omit<Spoken, 'words'>[]): SoundRun {
  return parts.map((part, index) => ({
    sound: part.sound,
    pauseMs: Math.max(0, (parts[index + 1]?.startMs ?? 0) - part.endMs),
  }));
}

const readings = new WeakMap<Utterance, Reading>();

export function readingOf(said: Utterance): Reading {
  const reading = readings.get(said) ?? readPrompt(said.words);
  readings.set(said, reading);
  return reading;
}

/** Whether it offers a choice, or asks for a value or the caller's own words. */
export function asks(said: Utterance): boolean {
  if (said.words.length === 0) return false;
  const { options, request, open } = readingOf(said);
  return options.length > 0 || request !== undefined || open !== undefined;
}

const scripts = new WeakMap<Utterance, Script>();

export function scriptOf(said: Utterance): Script {
  const known = scripts.get(said);
  if (known) return known;
  const options = said.words.length > 0 ? readingOf(said).options : [];
  const loose = said.wordAt.map(
    (word, token) => said.variable[token] === true && !options.some(({ from, to }) => word >= from && word < to),
  );
  const script = { tokens: said.tokens, loose };
  scripts.set(said, script);
  return script;
}

/** `slack` is the share of the words that may differ. */
export function sameWords(a: Utterance, b: Utterance, slack = 0): boolean {
  return a === b || matchesWhole(a, scriptOf(b), Math.floor(slack * b.tokens.length));
}
