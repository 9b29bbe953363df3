import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isVariable, soundsAlike, tokensOf } from './tokens.js';

const tokens = (text) => text.split(' ').flatMap(tokensOf).join(' ');

test.each([
  ['4 1 5', ['415', '4-1-5', 'four one five', 'For won five.']],
  ['2', ['to', 'Too,', 'two', 'dos', 'Zwei']],
  ['5 0 0', ['500', 'five hundred', 'fünfhundert']],
  ['9 4', ['94', 'ninety-four', 'quatre-vingt-quatorze', 'vierundneunzig']],
  ['*', ['*', 'Star.', 'étoile']],
  ['#', ['#', 'pound', 'hash']],
  ['number 2', ['#2', 'number two']],
  ['2 0 0 dollars', ['$200', 'two hundred dollars']],
  ['2 0 first', ['21st', 'twenty-first']],
  ['did not', ["Didn't", 'did not']],
  ['espanol pm', ['Español p.m.']],
])('"%s" is the form of %j', (expected, spellings) => {
  expect(spellings.map(tokens)).toEqual(spellings.map(() => expected));
});

test.each(['harbor harbour', 'check cheque', 'outage outages', 'canceling cancelling', 'mail male'])(
  'a recogniser confuses %s',
  (pair) => expect(soundsAlike(...pair.split(' '))).toBe(true),
);

test.each([
  'north south',
  'east west',
  '1 2',
  'rewards repairs',
  'loan line',
  'debit credit',
  'mute unmute',
  'monday sunday',
])('%s are different words', (pair) => expect(soundsAlike(...pair.split(' '))).toBe(false));

test('numbers, dates and times of day vary from call to call, and other words do not', () => {
  expect(tokens('26 3rd Tuesday March evening p.m. $4').split(' ').every(isVariable)).toBe(true);
  expect(['billing', 'north', '*'].some(isVariable)).toBe(false);
});

test('any text gives bare tokens, and likeness does not depend on order', () => {
  const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }));
  const property = fc.property(text, text, (a, b) => {
    for (const token of tokensOf(a)) expect(token).toMatch(/^(?:[\d*#]|\p{L}+)$/u);
    expect(soundsAlike(a, b)).toBe(soundsAlike(b, a));
  });
  fc.assert(property, { seed: 22, numRuns: 500 });
});
