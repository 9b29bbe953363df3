import { answerInput, isKeys, isSpoken } from './inputs.js';
import { perWordings, perPlace, type Knowledge } from './knowledge.js';
import { nextOnStart } from './path.js';
import type { Wording } from './place.js';
import { answerFor } from './reading/labels.js';
import type { Option, Request } from './reading/reading.js';
import { spokenInput } from './reading/spoken.js';
import type { Mention } from './second-reading.js';
import { isOpenQuestion, ownPhrase } from './speech.js';
import { readingOf, textOf } from './utterance.js';
import { bodyOf } from './wording.js';

export interface Offer extends Mention {
  wording: Wording;
}

/** Every option in every wording of a place. */
export const offersAt = perWordings((place): readonly Offer[] =>
  place.wordings.flatMap((wording) =>
    readingOf(wording.said).options.map((option) => ({ wording, said: wording.said, option })),
  ),
);

const UNSPOKEN = { label: '', intent: 'other', changes: false, from: 0, to: 0, keyFrom: 0, keyTo: 0 } as const;

/** The inputs that a place announces, or may announce where a key could have been misheard. */
export const namedInputs = perPlace((known, place): ReadonlyMap<string, Option> => {
  const named = new Map<string, Option>();
  const offers = offersAt(place);
  for (const { option } of offers)
    if (option.key !== undefined && !named.has(option.key)) named.set(option.key, option);
  for (const offer of offers) {
    for (const key of known.secondReadings.plausibleKeys(offer)) if (!named.has(key)) named.set(key, offer.option);
  }
  // The user's word for it is as good as an announcement.
  const key = nextOnStart(known.settings, place);
  if (key !== undefined && isKeys(key) && !named.has(key)) named.set(key, { ...UNSPOKEN, key });
  const phrases = isOpenQuestion(place) ? known.settings.phrases.map(spokenInput) : [];
  if (key !== undefined && isSpoken(key)) phrases.push(key);
  for (const phrase of phrases) if (!named.has(phrase)) named.set(phrase, ownPhrase(phrase));
  return named;
});

export interface Question {
  request: Request;
  /** The input that answers it, if the user gave a value for it. */
  input?: string;
}

/** The value that a place asks for. A menu that only mentions dialling an extension asks for none. */
export const questionAt = perPlace((known: Knowledge, place): Question | undefined => {
  const wording = place.wordings.find(({ said }) => readingOf(said).request);
  const request = wording && readingOf(wording.said).request;
  if (!wording || !request) return undefined;
  const name = answerFor(
    request,
    textOf(bodyOf({ ...wording, shownFrom: wording.coreFrom })),
    known.settings.answerNames,
  );
  if (name !== undefined) return { request, input: answerInput(name) };
  const choices = offersAt(place).some(({ option }) => option.intent === 'other' || option.intent === 'language');
  return choices && !request.secret ? undefined : { request };
});
