import type { ValueKind } from './language.js';
import { LANGUAGES } from './languages.js';
import { memoise } from './memoise.js';
import { NO_BREAK, Passage } from './passage.js';
import type { Request } from './reading.js';
import { soundsAlike } from './tokens.js';
import { NUMBERS, OR, STOP_WORDS, SYNONYMS, VALUES } from './vocabulary.js';

/** "Pay" and "fee" are stems; anything shorter joins unrelated words. */
const MIN_STEM_LETTERS = 3;
/** Labels are a sentence at most. Comparing is quadratic, so later words are left out. */
const MAX_LABEL_WORDS = 40;
/** When each label has a word that the other lacks ("north", "south"), they probably name different things. */
const CONTRAST_FACTOR = 0.65;

function strip(word: string, endings: readonly string[]): string {
  let stem = word;
  for (const ending of endings) {
    const length = word.length - ending.length;
    if (length >= MIN_STEM_LETTERS && length < stem.length && word.endsWith(ending)) stem = word.slice(0, length);
  }
  return stem;
}

/** A word's stem in each language, as the reader does not know which one it is in. */
const stemsOf = memoise((word) =>
  LANGUAGES.map(({ plurals, suffixes }) =>
    strip(word.endsWith('ss') ? word : strip(word, plurals), suffixes)
      .replace(/(?<=.)([a-z])\1$/, '$1')
      .replace(/y$/, 'i'),
  ),
);

function sameStem(a: string, b: string): boolean {
  const others = stemsOf(b);
  return stemsOf(a).some((stem, language) => stem === others[language]);
}

const termsOf = (text: string): string[] => Passage.of(text).terms.map((term) => NUMBERS.get(term) ?? term);

const contentOf = memoise((label): readonly string[] => {
  const terms = termsOf(label).slice(0, MAX_LABEL_WORDS);
  const content = terms.filter((term) => !STOP_WORDS.has(term)).map((term) => SYNONYMS.get(term) ?? term);
  return [...new Set(content.length > 0 ? content : terms)];
});

/** Writes "free switch" as one word where the other label does. */
function joinLike(words: readonly string[], others: readonly string[]): string[] {
  const joined: string[] = [];
  for (const word of words) {
    const compound = `${joined.at(-1)}${word}`;
    if (joined.length > 0 && others.includes(compound)) joined[joined.length - 1] = compound;
    else joined.push(word);
  }
  return joined;
}

const countShared = (words: readonly string[], others: readonly string[]): number =>
  words.filter((word) => others.some((other) => sameStem(word, other) || soundsAlike(word, other))).length;

/** From 0 to 1. Two wordings of one option score 0.6 or more. */
export function labelLikeness(a: string, b: string): number {
  const left = joinLike(contentOf(a), contentOf(b));
  const right = joinLike(contentOf(b), contentOf(a));
  const shared = Math.min(countShared(left, right), countShared(right, left));
  if (shared === 0) return 0;
  const shorter = Math.min(left.length, right.length);
  const likeness = (shared / shorter + (2 * shared) / (left.length + right.length)) / 2;
  return shared < shorter ? likeness * CONTRAST_FACTOR : likeness;
}

/** Whether a text holds a phrase as whole words, by stem: "cancel order" is in "for cancelling your orders". */
export function mentions(text: string, phrase: string): boolean {
  const all = termsOf(phrase);
  const content = all.filter((term) => !STOP_WORDS.has(term));
  const sought = content.length > 0 ? content : all;
  const terms = termsOf(text).filter((term) => content.length === 0 || !STOP_WORDS.has(term));
  if (sought.length === 0) return false;
  return terms.some((_, from) => sought.every((word, offset) => sameStem(word, terms[from + offset] ?? '')));
}

/** The name of a value: "new savings account number" is an account number, with two qualifiers. */
interface ValueName {
  kind: ValueKind | undefined;
  qualifiers: readonly string[];
  /** It is not the caller's own, present value: a new PIN, a payee's account. */
  other: boolean;
}

const valueNameOf = memoise((name): ValueName => {
  const passage = Passage.of(name.replaceAll(/(?<=\p{Ll})(?=\p{Lu})/gu, ' '));
  const [kind, spans = []] =
    VALUES.map(([candidate, pattern]) => [candidate, passage.find(pattern)] as const).find(([, at]) => at.length > 0) ??
    [];
  const outside = passage.terms.filter((_, at) => !spans.some(({ from, to }) => from <= at && at < to));
  const qualifiers = outside.map((term) => NUMBERS.get(term) ?? term).filter((term) => !STOP_WORDS.has(term));
  return { kind, qualifiers, other: passage.has('otherValues') };
});

/** How well an answer's name fits what is asked for; 0 where keying it in could be wrong. */
function fit(asked: ValueName, answer: ValueName, promptText: string): number {
  if (asked.kind !== answer.kind || asked.other !== answer.other) return 0;
  const inRequest = answer.qualifiers.filter((word) => asked.qualifiers.some((other) => sameStem(word, other)));
  const missing = answer.qualifiers.filter((word) => !inRequest.includes(word));
  if (asked.kind) {
    // "Savings account number" does not answer "checking account number", whatever else the prompt says.
    if (missing.length > 0 && inRequest.length < asked.qualifiers.length) return 0;
    const told = (word: string): boolean => mentions(promptText, word) || Passage.of(word).has('otherValues');
    return missing.every(told) ? 1 + answer.qualifiers.length + inRequest.length : 0;
  }
  // Of an unknown kind, the answer must name it wholly or but for its noun: "order" for "order number", not "number".
  const rest = Passage.of(asked.qualifiers.filter((word) => !inRequest.some((own) => sameStem(word, own))).join(' '));
  const own = Passage.of(inRequest.join(' '));
  const nouns = (passage: Passage): number => passage.find('valueNouns').length;
  const fits = rest.length === 0 || (own.length > nouns(own) && (nouns(own) > 0 || nouns(rest) === rest.length));
  return missing.length === 0 && inRequest.length > 0 && fits ? inRequest.length : 0;
}

/** "Account or card number" is a request for either. */
function alternativesIn(name: string): string[] {
  const parts: string[][] = [[]];
  for (const term of Passage.of(name).terms) {
    if (OR.has(term)) parts.push([]);
    else parts.at(-1)?.push(term);
  }
  const noun = parts.at(-1)?.at(-1) ?? '';
  return parts
    .map((part) => part.join(' '))
    .map((part) => (Passage.of(part).has('valueNouns') ? part : `${part} ${noun}`));
}

function followedByOther(request: Request, promptText: string): boolean {
  const passage = Passage.of(promptText);
  const noun = termsOf(request.name).at(-1);
  return passage
    .find('otherValuesAfter')
    .some(({ from }) => passage.breakBefore(from) === NO_BREAK && passage.term(from - 1) === noun);
}

/** Which of the user's answers a request asks for. None, where two fit equally or none surely does. */
export function answerFor(request: Request, promptText: string, names: readonly string[]): string | undefined {
  // "The account number you wish to transfer to" is not the caller's own, and takes a name such as "payee account".
  const other = followedByOther(request, promptText);
  const exact = other ? undefined : names.find((name) => termsOf(name).join(' ') === termsOf(request.name).join(' '));
  if (exact !== undefined) return exact;
  for (const alternative of alternativesIn(request.name)) {
    const named = valueNameOf(alternative);
    const asked = { ...named, other: named.other || other };
    const [best, second] = names
      .map((name) => ({ name, score: fit(asked, valueNameOf(name), promptText) }))
      .toSorted((a, b) => b.score - a.score);
    if (best && best.score > (second?.score ?? 0)) return best.name;
  }
  return undefined;
}
