import { describe, expect, it } from 'vitest';
import { expectedWords } from './expected-words.js';

const transcripts = [
  'For opening hours, press 1. For hour address, press 2. To go back, press star.',
  'Your PIN is {pin}, thank you.',
];
const map = { nodes: transcripts.map((transcript) => ({ transcript })) };

describe('the words that a baseline leads one to expect', () => {
  it('are those of the nearest stretch of a prompt', () => {
    expect(expectedWords(map, 'For our address, press 2.')[0]).toBe('For hour address, press 2.');
  });

  it.each(['To go back press star', 'Parking is free for customers.', 'Your PIN is 7, thank you.', ''])(
    'are none for "%s"',
    (text) => {
      expect(expectedWords(map, text)).toEqual([]);
    },
  );
});
