import { choice, repeat, sequence, token, type Expansion } from '../rules.js';
import { DIGIT_NAMES } from '../symbols.js';

const TEENS = 'ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen'.split(' ');
const TENS = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ');
const ORDINALS =
  `first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth fourteenth
  fifteenth sixteenth seventeenth eighteenth nineteenth twentieth`.split(/\s+/);
const SCALES = new Map(Object.entries({ thousand: 1e3, million: 1e6, billion: 1e9 }));
const VALUES = new Map<string, number>([
  ...[...DIGIT_NAMES, ...TEENS].map((word, value) => [word, value] as const),
  ...TENS.map((word, index) => [word, 20 + 10 * index] as const),
  ...ORDINALS.map((word, index) => [word, index + 1] as const),
  ['thirtieth', 30],
  ['oh', 0],
  ['a', 1],
]);

type Part = Expansion | string;

const expansionOf = (part: Part): Expansion => (typeof part === 'string' ? token(part) : part);
export const any = (...parts: Part[]): Expansion => choice(parts.map(expansionOf));
export const all = (...parts: Part[]): Expansion => sequence(parts.map(expansionOf));
export const maybe = (...parts: Part[]): Expansion => repeat(all(...parts), 0, 1);

/** Figures match too, since a digit and its name are one symbol. */
export const DIGIT = any(...DIGIT_NAMES, 'oh');
export const UNIT = any(...DIGIT_NAMES.slice(1));
export const TEN_TO_99 = any(...TEENS, all(any(...TENS), maybe(UNIT)));
export const BELOW_100 = any(TEN_TO_99, UNIT);
const BELOW_1000 = any(all(any(BELOW_100, 'a'), 'hundred', maybe(maybe('and'), BELOW_100)), BELOW_100);

/** One to 999 billion, in words. */
export const CARDINAL = [...SCALES.keys()].reduce(
  (smaller, scale) => any(all(any(BELOW_1000, 'a'), scale, maybe(maybe('and'), smaller)), smaller),
  BELOW_1000,
);

/** The numbers from `first` to `last`, below 100, in words or in figures. */
export function between(first: number, last: number): Expansion {
  return any(...range(first, last).flatMap((value) => (value < 10 ? inWords(value) : [inWords(value), `${value}`])));
}

export function ordinalsUpTo(last: number): Expansion {
  const words = range(1, last).map((value) => {
    if (value === 30) return 'thirtieth';
    return value <= 20 ? ORDINALS[value - 1]! : `${inWords(value - (value % 10))} ${ORDINALS[(value % 10) - 1]}`;
  });
  return any(...words);
}

function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

function inWords(value: number): string {
  if (value < 20) return [...DIGIT_NAMES, ...TEENS][value]!;
  return TENS[Math.floor(value / 10) - 2]! + (value % 10 ? ` ${DIGIT_NAMES[value % 10]}` : '');
}

/** The digits that tokens stand for: "two hundred and five" is 205, and so is "two oh five". Other words are passed over. */
export function figuresOf(tokens: string[]): string {
  const words = tokens.flatMap((text) => text.split(' '));
  if (!words.some((word) => word === 'hundred' || SCALES.has(word))) {
    const values = words.flatMap((word) => (/^\d+$/.test(word) ? Number(word) : (VALUES.get(word) ?? [])));
    const takesUnit = (index: number): boolean => TENS.includes(inWords(values[index]!)) && values[index + 1]! < 10;
    return values.map((value, index) => (takesUnit(index) && values[index + 1]! > 0 ? value / 10 : value)).join('');
  }
  let total = 0;
  let group = 0;
  for (const word of words) {
    const scale = SCALES.get(word);
    if (scale) [total, group] = [total + group * scale, 0];
    else group = word === 'hundred' ? group * 100 : group + (VALUES.get(word) ?? 0);
  }
  return String(total + group);
}
