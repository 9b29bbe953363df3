import { doubleMetaphone } from 'double-metaphone';
import { distance } from 'fastest-levenshtein';
import { LANGUAGES } from './languages.js';
import { memoise } from './memoise.js';
import { digitsOf, numberPartsOf, type NumberPart } from './numbers.js';
import { MAX_WORD_CHARACTERS, plainWordsOf } from './spelling.js';
import { AND, HOMOPHONES, VARIABLES } from './vocabulary.js';

/** In shorter words one letter is often the whole difference: "north" and "forth", "sales" and "tales". */
const MIN_LETTERS_FOR_A_SLIP = 6;

const ORDINALS = LANGUAGES[0]?.ordinals ?? [];

/** "21st" gives what "twenty first" gives. */
function ordinalTokens(value: number): string[] {
  const word = ORDINALS[value - 1];
  if (word) return [word];
  const unit = ORDINALS[(value % 10) - 1];
  return unit ? [...String(value - (value % 10)).split(''), unit] : String(value).split('');
}

function tokensOfPlain(word: string): string[] {
  if (/^\d+$/.test(word)) return word.split('');
  if (/^\d/.test(word)) return ordinalTokens(Number(word.slice(0, -2).slice(-4)));
  return [HOMOPHONES.get(word) ?? word];
}

const normalise = memoise((word): string[] => {
  const tokens: string[] = [];
  let parts: NumberPart[] = [];
  const flush = (): void => {
    // Alone, "hundred" is only its zeros, so that "five hundred" agrees with "500".
    const scaleAlone = parts.length === 1 && /^100+$/.test(String(parts[0]));
    tokens.push(
      ...digitsOf(parts)
        .slice(scaleAlone ? 1 : 0)
        .split(''),
    );
    parts = [];
  };
  for (const plain of plainWordsOf(word)) {
    const more = parts.length > 0 && AND.has(plain) ? (['and'] as const) : numberPartsOf(plain);
    parts.push(...more);
    if (more.length > 0) continue;
    flush();
    tokens.push(...tokensOfPlain(plain));
  }
  flush();
  return tokens;
});

/**
 * The form in which two transcripts of the same speech are compared. Keys come out as `0` to `9`, `*` and `#`.
 * The array is shared between callers: do not change it.
 */
export function tokensOf(word: string): string[] {
  return normalise(word.length > MAX_WORD_CHARACTERS ? word.slice(0, MAX_WORD_CHARACTERS) : word);
}

/** Whether a token is of a kind that changes from call to call. "To" and "for" are, as they give digits. */
export function isVariable(token: string): boolean {
  return /^\d/.test(token) || VARIABLES.has(token);
}

/** Metaphone drops vowels, which alone part "loan" from "line"; the first one is put back. */
const soundOf = memoise((token) => `${doubleMetaphone(token).join()} ${/[aeiouy]/.exec(token)?.[0] ?? ''}`);

const isPluralOf = (plural: string, word: string): boolean =>
  word.length > 2 && (plural === `${word}s` || plural === `${word}es` || plural === word.replace(/y$/, 'ies'));

/** Whether a recogniser may have written these two tokens for the same word. */
export function soundsAlike(a: string, b: string): boolean {
  if (a === b) return true;
  if (!/^\p{L}+$/u.test(a) || !/^\p{L}+$/u.test(b)) return false;
  if (isPluralOf(a, b) || isPluralOf(b, a)) return true;
  if (VARIABLES.has(a) && VARIABLES.has(b)) return false;
  if (Math.abs(a.length - b.length) > 2) return false;
  if (/^[a-z]+$/.test(a) && soundOf(a) === soundOf(b)) return true;
  return Math.min(a.length, b.length) >= MIN_LETTERS_FOR_A_SLIP && a[0] === b[0] && distance(a, b) === 1;
}
