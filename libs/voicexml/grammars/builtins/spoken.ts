import { repeat } from '../rules.js';
import {
  all,
  any,
  BELOW_100,
  between,
  CARDINAL,
  DIGIT,
  figuresOf,
  maybe,
  ordinalsUpTo,
  TEN_TO_99,
  UNIT,
} from './numerals.js';
import { EXAMPLE_PHONE, exampleDigits, padded, timeOf, type Builtins } from './types.js';

const YES = ['yes', 'yeah', 'yep', 'yes please', 'sure', 'ok', 'okay', 'correct', 'right', 'true'];
const NO = ['no', 'nope', 'no thanks', 'no thank you', 'incorrect', 'wrong', 'false'];
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const CURRENCIES = new Map(
  Object.entries({
    USD: ['dollars', 'dollar', '$'],
    EUR: ['euros', 'euro', '€'],
    GBP: ['pounds', 'pound', '£'],
  }).flatMap(([code, names]) => names.map((name) => [name, code] as const)),
);
const POINTS = ['point', 'dot'];
const CENTS = ['cents', 'cent', 'pence'];
const HALVES = new Map<string, 'a' | 'p'>([
  ...['am', 'a m', 'in the morning'].map((words) => [words, 'a'] as const),
  ...['pm', 'p m', 'in the afternoon', 'in the evening', 'at night'].map((words) => [words, 'p'] as const),
]);

const DIGITS = repeat(DIGIT, 1, Infinity);
const WHOLE = any(CARDINAL, DIGITS);
const DECIMAL = any(all(WHOLE, maybe(any(...POINTS), DIGITS)), all(any(...POINTS), DIGITS));
const SMALL_CHANGE = any(BELOW_100, all(DIGIT, DIGIT));
const YEAR = any(
  all(any('nineteen', 'twenty'), any(TEN_TO_99, all('oh', UNIT))),
  all('two', 'thousand', maybe(maybe('and'), BELOW_100)),
  repeat(DIGIT, 4, 4),
);
const DAY = any(ordinalsUpTo(31), all(between(1, 31), maybe(any('st', 'nd', 'rd', 'th'))));

/** The builtin types in English. */
export const SPOKEN: Builtins = {
  boolean: () => ({ body: any(...YES, ...NO), examples: ['yes', 'no'], meaning: ([words]) => YES.includes(words!) }),
  digits: (lengths) => ({
    body: repeat(DIGIT, lengths.min, lengths.max),
    examples: [exampleDigits(lengths, 4)],
    meaning: figuresOf,
  }),
  number: () => ({
    body: all(maybe(any('minus', 'negative', 'plus')), DECIMAL),
    examples: ['twelve'],
    meaning: (tokens) => (['minus', 'negative'].includes(tokens[0]!) ? '-' : '') + decimalOf(tokens),
  }),
  currency: () => ({
    body: any(
      all(DECIMAL, maybe(any(...CURRENCIES.keys()))),
      all(any('$', '€', '£'), DECIMAL),
      all(WHOLE, any(...CURRENCIES.keys()), maybe('and'), SMALL_CHANGE, maybe(any(...CENTS))),
      all(SMALL_CHANGE, any(...CENTS)),
    ),
    examples: ['twelve dollars and fifty cents'],
    meaning: amountOf,
  }),
  phone: (lengths) => ({
    body: all(repeat(DIGIT, lengths.min, lengths.max), maybe(any('extension', 'x'), DIGITS)),
    examples: [exampleDigits(lengths, EXAMPLE_PHONE.length, EXAMPLE_PHONE)],
    meaning: (tokens) => splitAt(tokens, ['extension', 'x']).map(figuresOf).join('x'),
  }),
  date: () => ({
    body: any(
      all(any(...MONTHS), maybe('the'), DAY, maybe(YEAR)),
      all(maybe('the'), DAY, maybe('of'), any(...MONTHS), maybe(YEAR)),
      all(any(...MONTHS), YEAR),
    ),
    examples: ['january fifteenth twenty thirty'],
    meaning: dateOf,
  }),
  time: () => ({
    body: any(
      'noon',
      'midnight',
      all(
        any(between(0, 23), all(any('zero', 'oh'), DIGIT)),
        maybe(any("o'clock", between(10, 59), all(any('zero', 'oh'), DIGIT))),
        maybe(any(...HALVES.keys())),
      ),
    ),
    examples: ['two thirty pm'],
    meaning: spokenTimeOf,
  }),
};

/** The tokens before and after the first of `marks`, or all of them as one part. */
function splitAt(tokens: string[], marks: string[]): string[][] {
  const at = tokens.findIndex((text) => marks.includes(text));
  return at < 0 ? [tokens] : [tokens.slice(0, at), tokens.slice(at + 1)];
}

function decimalOf(tokens: string[]): string {
  return splitAt(tokens, POINTS)
    .map((part) => figuresOf(part) || '0')
    .join('.');
}

/** `UUUmm.nn`, without the currency if none was named. */
function amountOf(tokens: string[]): string {
  const code = tokens.map((text) => CURRENCIES.get(text)).find(Boolean) ?? '';
  const [before = [], after = []] = splitAt(tokens, [...CURRENCIES.keys()]);
  const cents = (part: string[]): string => figuresOf(part).padStart(2, '0');
  if (!code && CENTS.includes(tokens.at(-1)!)) return `0.${cents(tokens)}`;
  if (before.length > 0 && after.length > 0) return `${code}${figuresOf(before)}.${cents(after)}`;
  const [whole, fraction = ''] = decimalOf(tokens).split('.');
  return `${code}${whole}.${fraction.padEnd(2, '0')}`;
}

/** `yyyymmdd`, with `?` for what was not said. */
function dateOf(tokens: string[]): string {
  const month = MONTHS.findIndex((name) => tokens.includes(name)) + 1;
  const [before = [], after = []] = splitAt(
    tokens.filter((text) => text !== 'the'),
    MONTHS,
  );
  // After the month, a day is one token, and a year is four figures.
  const dayLeads = before.length === 0 && (figuresOf(after.slice(1)) === '' || figuresOf(after.slice(1)).length === 4);
  const day = figuresOf(dayLeads ? after.slice(0, 1) : before);
  const year = figuresOf(dayLeads ? after.slice(1) : after);
  return `${year || '????'}${padded(month)}${day ? padded(Number(day)) : '??'}`;
}

function spokenTimeOf(tokens: string[]): string {
  if (tokens[0] === 'noon' || tokens[0] === 'midnight') return timeOf(12, 0, tokens[0] === 'noon' ? 'p' : 'a');
  const numbers = tokens.map((text) => figuresOf([text])).filter(Boolean);
  const figures = numbers.join('');
  const [hour, minute] = figures.length > 2 ? [figures.slice(0, -2), figures.slice(-2)] : [figures, '0'];
  return timeOf(Number(hour), Number(minute), HALVES.get(tokens.at(-1)!));
}
