import { anyOf, readKeyPattern } from '../formats/key-pattern.js';
import { choice, MAIN, repeat, sequence, token, type Expansion } from '../rules.js';
import { EXAMPLE_PHONE, exampleDigits, timeOf, type Builtins } from './types.js';

const DIGIT = anyOf('0123456789');

function pattern(text: string): Expansion {
  return readKeyPattern(text, { line: 1, inline: true, warn() {} }).rules.get(MAIN)!.body;
}

/** The builtin types as keys. The star is the decimal point, and the "x" before an extension. */
export const KEYED: Builtins = {
  boolean: ({ yes, no }) => ({
    body: choice([token(yes), token(no)]),
    examples: [yes, no],
    meaning: ([keys]) => keys === yes,
  }),
  digits: (lengths) => ({
    body: repeat(DIGIT, lengths.min, lengths.max),
    examples: [exampleDigits(lengths, 4)],
    meaning: (keys) => keys.join(''),
  }),
  number: (lengths) => ({
    body: choice([sequence([repeat(DIGIT, lengths.min, lengths.max), pattern('(\\*\\d+)?')]), pattern('\\*\\d+')]),
    examples: [exampleDigits(lengths, 2)],
    meaning: decimal,
  }),
  currency: () => ({ body: pattern('\\d+(\\*\\d{0,2})?|\\*\\d{1,2}'), examples: ['12*50'], meaning: decimal }),
  phone: (lengths) => ({
    body: sequence([repeat(DIGIT, lengths.min, lengths.max), pattern('(\\*\\d+)?')]),
    examples: [exampleDigits(lengths, EXAMPLE_PHONE.length, EXAMPLE_PHONE)],
    meaning: (keys) => keys.join('').replace('*', 'x'),
  }),
  date: () => ({
    body: pattern('\\d{4}((0[1-9]|1[0-2])(0[1-9]|[12]\\d)|(0[13-9]|1[0-2])30|(0[13578]|1[02])31)'),
    examples: ['20300115'],
    meaning: (keys) => keys.join(''),
  }),
  time: () => ({
    body: pattern('([01]?\\d|2[0-3])[0-5]\\d'),
    examples: ['1430'],
    meaning: (keys) => timeOf(Number(keys.slice(0, -2).join('')), Number(keys.slice(-2).join(''))),
  }),
};

function decimal(keys: string[]): string {
  return keys.join('').replace('*', '.').replace(/^\./, '0.').replace(/\.$/, '');
}
