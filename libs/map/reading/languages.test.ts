import { expect, test } from 'vitest';
import { LANGUAGES, parseLanguage } from './languages.js';
import { readPrompt, wordsOf } from './read.js';

const dutch = { code: 'nl', hint: ' Telefoonmenu.', values: {} };

test.each(LANGUAGES)('the hint for $code offers no option for the recogniser to copy', ({ hint }) => {
  expect(readPrompt(wordsOf(hint)).options).toEqual([]);
});

test('a new language needs only the lists that it uses', () => {
  expect(parseLanguage({ ...dutch, press: 'toets\n druk op', numbers: 'twee=2' })).toMatchObject({
    press: ['toets', 'druk op'],
    numbers: [['twee', '2']],
    dial: [],
  });
});

test.each([
  [{ press: '(toets' }, /brackets[^]*press/],
  [{ press: '(a+)+' }, /lower case[^]*press/],
  [{ stopWords: 'één' }, /without accents[^]*stopWords/],
  [{ prses: 'toets' }, /prses/],
])('a mistake in a language file is named: %j', (fields, message) => {
  expect(() => parseLanguage({ ...dutch, ...fields })).toThrow(message);
});
