import fc from 'fast-check';
import { expect, test } from 'vitest';
import { attribute } from './attribution.js';

const deal = (words: [string, number[]][]) =>
  attribute(
    words.map(([text, shares]) => ({ text, shares })),
    words[0]![1].length,
  ).map((dealt) => dealt.map(({ text }) => text).join(' '));

test('a one-word segment gets its word though the word was heard more in a neighbour', () => {
  expect(
    deal([
      ['Please', [1, 0, 0]],
      ['press', [0.6, 0.4, 0]],
      ['1', [0, 0.1, 0.9]],
    ]),
  ).toEqual(['Please', 'press', '1']);
});

test('a segment that was skipped stays empty, and takes no word of a neighbour', () => {
  const words: [string, number[]][] = [
    ['press', [1, 0, 0]],
    ['1', [1, 0, 0]],
    ['press', [0, 0, 1]],
    ['3', [0, 0, 1]],
  ];
  expect(deal(words)).toEqual(['press 1', '', 'press 3']);
});

test('every word is dealt once, in order', () => {
  const word = fc.record({ text: fc.string(), shares: fc.array(fc.float({ min: 0, max: 1, noNaN: true })) });
  const property = fc.property(fc.array(word), fc.integer({ min: 1, max: 8 }), (words, count) => {
    const dealt = attribute(words, count);
    expect(dealt).toHaveLength(count);
    expect(dealt.flat()).toEqual(words);
  });
  fc.assert(property, { seed: 1 });
});
