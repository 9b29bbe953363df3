import type { PatternName } from './language.js';
import type { Word } from './reading.js';
import { plainWordsOf } from './spelling.js';
import { patternOf, type Pattern } from './vocabulary.js';

/** About twelve minutes of speech. Words after these are not read. */
export const MAX_WORDS = 2000;

/** Shorter silences occur inside a phrase. */
const CLAUSE_PAUSE_MS = 150;
/** Speakers and joined recordings leave this much between sentences. */
const SENTENCE_PAUSE_MS = 600;

/** How strongly two neighbouring terms are parted. */
export const NO_BREAK = 0;
export const CLAUSE = 1;
export const SENTENCE = 2;

/** Terms `from` up to, not including, `to`. */
export interface Span {
  from: number;
  to: number;
}

export function wordsOf(text: string): Word[] {
  return (text.match(/\S+/g) ?? []).map((word) => ({ text: word, pauseMs: 0 }));
}

function breakAfter(word: Word, next: Word | undefined): number {
  const tail = word.text.slice(-6);
  if (/[.?!;…]["'»”)]?$/.test(tail) && !/(?:^(?:Dr|Mrs?|Ms|St)|\.[A-Z])\.$/.test(tail)) return SENTENCE;
  if (word.pauseMs >= SENTENCE_PAUSE_MS && /^\p{Lu}/u.test(next?.text ?? '')) return SENTENCE;
  return word.pauseMs >= CLAUSE_PAUSE_MS || /[,:–—-]["'»”)]?$/.test(tail) ? CLAUSE : NO_BREAK;
}

/** A prompt as plain words ("terms"), searchable by the languages' patterns. */
export class Passage {
  readonly terms: string[] = [];
  readonly #words: readonly Word[];
  readonly #wordIndexes: number[] = [];
  readonly #breaks: number[] = [SENTENCE];
  readonly #pausesMs: number[] = [0];
  readonly #offsets: number[] = [];
  /** The terms, apart by a space or, between sentences, a line feed. */
  #text = '';

  constructor(words: readonly Word[]) {
    this.#words = words;
    words.slice(0, MAX_WORDS).forEach((word, index) => {
      for (const term of plainWordsOf(word.text)) {
        this.terms.push(term);
        this.#wordIndexes.push(index);
        this.#breaks.push(NO_BREAK);
        this.#pausesMs.push(0);
      }
      const at = this.terms.length;
      this.#breaks[at] = Math.max(this.breakBefore(at, NO_BREAK), breakAfter(word, words[index + 1]));
      this.#pausesMs[at] = Math.max(this.pauseBeforeMs(at), word.pauseMs);
    });
    this.terms.forEach((term, at) => {
      this.#offsets.push(this.#text.length);
      this.#text += term + (this.breakBefore(at + 1) === SENTENCE ? '\n' : ' ');
    });
  }

  static of(text: string): Passage {
    return new Passage(wordsOf(text));
  }

  get length(): number {
    return this.terms.length;
  }

  term(at: number): string {
    return this.terms[at] ?? '';
  }

  breakBefore(at: number, atEnd = SENTENCE): number {
    return Math.max(this.#breaks[at] ?? SENTENCE, at >= this.length ? atEnd : NO_BREAK);
  }

  pauseBeforeMs(at: number): number {
    return this.#pausesMs[at] ?? 0;
  }

  /** Whether a term and the one before it were written as one word. */
  joined(at: number): boolean {
    return at > 0 && this.#wordIndexes[at] === this.#wordIndexes[at - 1];
  }

  capitalised(at: number): boolean {
    return !this.joined(at) && /^\p{Lu}/u.test(this.#words[this.#wordIndexes[at] ?? -1]?.text ?? '');
  }

  sentenceStart(at: number, floor = 0): number {
    while (at > floor && this.breakBefore(at) < SENTENCE) at--;
    return at;
  }

  sentenceEnd(at: number, ceiling = this.length): number {
    do at++;
    while (at < ceiling && this.breakBefore(at) < SENTENCE);
    return Math.min(at, ceiling);
  }

  /** The end of a phrase that starts at a term, or 0 where none does. */
  match(name: PatternName, at: number): number {
    const offset = this.#offsets[at];
    if (offset === undefined) return 0;
    const { starting } = patternOf(name);
    starting.lastIndex = offset;
    return starting.test(this.#text) ? this.#termFrom(starting.lastIndex, at) : 0;
  }

  /** Whether a phrase ends just before a term, in the same sentence. */
  follows(name: PatternName, at: number): boolean {
    const { ending } = patternOf(name);
    ending.lastIndex = this.#offsets[at] ?? this.#text.length;
    return ending.test(this.#text);
  }

  find(sought: PatternName | Pattern): Span[] {
    const { anywhere } = typeof sought === 'string' ? patternOf(sought) : sought;
    const spans: Span[] = [];
    anywhere.lastIndex = 0;
    for (let found = anywhere.exec(this.#text); found?.[0]; found = anywhere.exec(this.#text)) {
      const from = this.#termFrom(found.index, spans.at(-1)?.to ?? 0);
      spans.push({ from, to: this.#termFrom(anywhere.lastIndex, from) });
    }
    return spans;
  }

  has(sought: PatternName | Pattern): boolean {
    return this.#text.search((typeof sought === 'string' ? patternOf(sought) : sought).anywhere) >= 0;
  }

  /** A copy in which some terms match nothing, and end the sentence before them. */
  without(spans: readonly Span[]): Passage {
    if (spans.length === 0) return this;
    const words = this.terms.map((term, at) => (this.breakBefore(at + 1) === SENTENCE ? `${term}.` : term));
    for (const { from, to } of spans) {
      words.fill('x.', from, to);
      if (from > 0) words[from - 1] += '.';
    }
    return new Passage(words.map((text) => ({ text, pauseMs: 0 })));
  }

  /** The written words that hold some terms. */
  wordSpan({ from, to }: Span): Span {
    const first = this.#wordIndexes[from] ?? 0;
    return { from: first, to: to > from ? (this.#wordIndexes[to - 1] ?? first) + 1 : first };
  }

  written(span: Span): string {
    const { from, to } = this.wordSpan(span);
    return this.#words
      .slice(from, to)
      .map((word) => word.text)
      .join(' ');
  }

  #termFrom(offset: number, at: number): number {
    while ((this.#offsets[at] ?? Infinity) < offset) at++;
    return at;
  }
}
