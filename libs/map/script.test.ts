import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { saidIn } from './baseline.js';
import { matchBeginning, matchEnding, matchesWhole, matchOpening, sliceHeard } from './script.js';
import { sameWords, scriptOf } from './utterance.js';

const RUNS = { seed: 1, numRuns: 200 };
const word = fc.constantFrom('sales', 'billing', 'weather', 'kitchen', 'press', 'garden', 'umbrella');
const words = fc.array(word, { minLength: 1, maxLength: 12 });
const heard = (tokens: string[]) => ({ tokens, variable: tokens.map(() => false) });
const script = (tokens: string[]) => ({ tokens, loose: tokens.map(() => false) });

describe('matching words against a script', () => {
  it('finds the script at either end of what was heard, and any opening of it', () => {
    const check = (own: string[], other: string[]) => {
      expect(matchEnding(heard([...other, ...own]), script(own))).toEqual({ errors: 0, length: own.length });
      expect(matchBeginning(heard([...own, ...other]), script(own))).toEqual({ errors: 0, length: own.length });
      expect(matchOpening(heard(own), script([...own, ...other]))).toEqual({ errors: 0, length: own.length });
    };
    fc.assert(fc.property(words, words, check), RUNS);
  });

  it('counts a word that is changed, added or left out as one error', () => {
    const check = (own: string[], at: number, edit: [number, string[]]) => {
      const edited = heard(own.toSpliced(at % own.length, edit[0], ...edit[1]));
      expect([0, 1].map((errors) => matchesWhole(edited, script(own), errors))).toEqual([false, true]);
    };
    const edits = fc.constantFrom<[number, string[]]>([1, ['zebra']], [0, ['zebra']], [1, []]);
    fc.assert(fc.property(words, fc.nat(), edits, check), RUNS);
  });

  it('takes any text, and finds it the same as itself', () => {
    const check = (text: string) => {
      const said = saidIn(text);
      expect(matchesWhole(sliceHeard(said, 0), scriptOf(said))).toBe(true);
    };
    fc.assert(fc.property(fc.string({ unit: 'binary', maxLength: 200 }), check), RUNS);
  });

  it.each([
    ['You owe eighty dollars.', 'You owe 106 dollars', true],
    ['Check your voice mail.', 'Check your voicemail.', true],
    ['For sales, press two.', 'For sales press 2', true],
    ['For sales, press 2.', 'For sales, press 3.', false],
    ['We are open.', 'We are not open.', false],
  ])('"%s" and "%s" are one prompt: %s', (a, b, same) => {
    expect(sameWords(saidIn(a), saidIn(b))).toBe(same);
  });
});
