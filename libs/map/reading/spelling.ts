import { memoise } from './memoise.js';
import { SPELLINGS } from './vocabulary.js';

/** Longer than any word, German numbers included. The rest of such a word is ignored. */
export const MAX_WORD_CHARACTERS = 100;

const CURRENCIES: Record<string, string> = { $: 'dollars', '€': 'euros', '£': 'pounds' };

/** Lower case, without accents. */
export function fold(text: string): string {
  return text
    .normalize('NFKD')
    .replaceAll(/\p{M}/gu, '')
    .toLowerCase()
    .replaceAll('ß', 'ss')
    .replaceAll('œ', 'oe')
    .replaceAll(/[’‘`]/g, "'");
}

const split = memoise((word): readonly string[] => {
  const spaced = fold(word)
    .replaceAll(/\b(?:[a-z]\.){1,5}[a-z]\b|\b(?:[a-z]-){2,5}[a-z]\b/g, (initials) => initials.replaceAll(/[.-]/g, ''))
    .replaceAll(/[a-z]+(?:['-][a-z]+)*/g, (whole) => SPELLINGS.get(whole) ?? whole)
    .replaceAll(/\b([cdjlmnst]|qu)'(?=[aeiouhy])/g, '$1 ')
    .replaceAll("'", '')
    .replaceAll(/(?<=\d),(?=\d{3}\b)/g, '')
    .replaceAll(/([$€£])([\d.,]*)/g, (_, sign: string, amount: string) => ` ${amount} ${CURRENCIES[sign]} `)
    .replaceAll(/#(?=\d)/g, ' number ')
    .replaceAll('#', ' pound ')
    .replaceAll('*', ' star ')
    .replaceAll('&', ' and ')
    .replaceAll('%', ' percent ');
  return spaced.match(/\d+(?:st|nd|rd|th)\b|\d+|\p{L}+/gu) ?? [];
});

/** The plain words that one written word stands for: "didn't" is "did not", "4-1-5" three digits, "P.I.N." one word. */
export function plainWordsOf(word: string): readonly string[] {
  return split(word.length > MAX_WORD_CHARACTERS ? word.slice(0, MAX_WORD_CHARACTERS) : word);
}
