import type { InputMode } from '../grammar.js';

export const DIGIT_NAMES = ['zero', 'one', 'two', 'three', 'four', 'five', 'six', 'seven', 'eight', 'nine'];
/** Two ways to write what is said in one way. */
const SAID_ALIKE = new Map([
  ...DIGIT_NAMES.map((name, digit) => [name, String(digit)] as const),
  ['.', 'point'],
  ['-', 'minus'],
]);
const KEY_BY_NAME = new Map(Object.entries({ star: '*', pound: '#', hash: '#' }));

/** Scripts that are written without spaces are compared a character at a time. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]/gu;
/** A word, a digit, a decimal point, a minus sign or a sign that is spoken. Other punctuation is not heard. */
const SPOKEN = /[\p{L}\p{M}]{1,200}(?:'\p{L}{1,200})?|\p{N}|(?<=\d)\.(?=\d)|(?<!\S)-(?=\d)|[\p{S}*#&%@]/gu;

/** What is compared: single keys, or words without case and punctuation, in which "one two" and "12" are alike. */
export function symbolsOf(input: string, mode: InputMode): string[] {
  if (mode === 'dtmf') return input.toUpperCase().match(/\S/g) ?? [];
  const plain = input.normalize('NFKC').toLowerCase().replaceAll('’', "'").replaceAll(UNSPACED, ' $& ');
  return (plain.match(SPOKEN) ?? []).map((word) => SAID_ALIKE.get(word) ?? word);
}

/** The keys that a token stands for (`12#`, `star`, `dtmf-1`), or undefined if it is anything else. */
export function keysOf(token: string): string | undefined {
  const keys = token
    .split(/\s+/)
    .map((word) => word.toLowerCase().replace(/^dtmf[-_](?=.)/, ''))
    .map((word) => KEY_BY_NAME.get(word) ?? word.toUpperCase())
    .join('');
  return /^[\d*#A-D]*$/.test(keys) ? keys : undefined;
}

/** How GSL, and JSGF on some platforms, write a key among words. */
export function isNamedKey(token: string): boolean {
  return /^dtmf[-_]/i.test(token);
}

export function joinTokens(tokens: string[], mode: InputMode): string {
  return tokens.join(mode === 'dtmf' ? '' : ' ');
}
