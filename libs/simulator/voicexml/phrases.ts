import { distance } from 'fastest-levenshtein';
import { phraseOf, SAY } from '#libs/map/inputs';
import type { InputRequest } from '#libs/voicexml/device';
import { understand } from '../understanding.js';
import { spokenWords } from '../virtual-sounds.js';

const SAMPLES_OF_A_GRAMMAR = 50;
/** Whisper writes "borders" for "orders". A word of under five letters has to be right. */
const MOST_WRONG_LETTERS = 0.2;

export function phrasesOf({ grammars }: InputRequest): string[] {
  return grammars.flatMap(({ grammar }) =>
    grammar.mode === 'voice' ? grammar.samples(SAMPLES_OF_A_GRAMMAR).inputs : [],
  );
}

/** A platform's recogniser listens for the grammar. Ours writes what it likes, so a phrase that is nearly the same will do. */
export function nearestPhrase(words: string, request: InputRequest): string {
  if (request.grammars.some(({ grammar }) => grammar.mode === 'voice' && grammar.match(words).full)) return words;
  const phrases = phrasesOf(request);
  const input = understand(
    words,
    phrases.map((phrase) => SAY + phrase),
  );
  if (input !== undefined) return phraseOf(input);
  const heard = spokenWords(words).join('');
  const near = new Set(
    phrases.filter((phrase) => distance(heard, spokenWords(phrase).join('')) <= MOST_WRONG_LETTERS * heard.length),
  );
  return near.size === 1 ? [...near].join('') : words;
}
