import { isEmergencyNumber } from '#libs/line/emergency';
import { isSpoken, phraseOf } from './inputs.js';
import { perWordings } from './knowledge.js';
import { changesSomething, intentOf } from './reading/intent.js';
import { Passage } from './reading/passage.js';
import type { Option } from './reading/reading.js';
import { tokensOf } from './reading/tokens.js';
import { HOMOPHONES, MULTIPLES } from './reading/vocabulary.js';
import { readingOf } from './utterance.js';

/* Places that listen for speech, and what may be said there. */

/** Whether a place invites the caller's own words. */
export const isOpenQuestion = perWordings((place) => place.wordings.some(({ said }) => readingOf(said).open));

export const takesSpeech = perWordings(
  (place) =>
    isOpenQuestion(place) ||
    place.wordings.some(({ said }) => readingOf(said).options.some(({ key }) => isSpoken(key))),
);

/** It names no key and asks for no value. */
export const takesOnlySpeech = perWordings(
  (place) =>
    takesSpeech(place) &&
    place.wordings.every(({ said }) => {
      const { options, request } = readingOf(said);
      return !request && options.every(({ key }) => isSpoken(key) || key === 'timeout');
    }),
);

/** The option that a phrase of the user's stands for. It has no words in any prompt. */
export function ownPhrase(key: string): Option {
  const label = phraseOf(key);
  return {
    key,
    label,
    intent: intentOf(label),
    changes: changesSomething(label),
    from: 0,
    to: 0,
    keyFrom: 0,
    keyTo: 0,
  };
}

export const isOwnPhrase = ({ key, to }: Option): boolean => isSpoken(key) && to === 0;

/** Whether words could make a voice system call for help: "emergency", "nine one one", "triple zero". */
export function soundsLikeEmergency(words: string): boolean {
  const passage = Passage.of(words);
  if (passage.has('emergency') || passage.has('alarms')) return true;
  const digits = passage.terms.map((term, at) => {
    if (MULTIPLES.has(term)) return '';
    const written = term === 'oh' ? '0' : HOMOPHONES.has(term) ? ' ' : tokensOf(term).join('');
    return /^\d+$/.test(written) ? written.repeat(Number(MULTIPLES.get(passage.term(at - 1)) ?? 1)) : ' ';
  });
  return passage.terms.includes('sos') || digits.join('').split(' ').some(isEmergencyNumber);
}
