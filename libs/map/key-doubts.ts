import { exitOf, leadsNowhere } from './exits.js';
import type { Query } from './facts.js';
import { isKeys, isSpoken, KEYS, TIMEOUT } from './inputs.js';
import { perPlace, perWordings, type Knowledge } from './knowledge.js';
import { offersAt, type Offer } from './offers.js';
import type { Place, Stretch } from './place.js';
import { labelLikeness } from './reading/labels.js';
import { queryFor } from './second-reading.js';
import { SAME_LABEL } from './wording.js';

/* Before a finding rests on which key a prompt names, the audio is asked whether it could be another. */

/** One option, on two keys in two wordings. */
export type Clash = readonly [Offer, Offer];

/** A label on the same key has to fit this much worse before the option counts as having moved. */
const CLEARLY_BETTER = 0.25;

const isKeyless = (input: string | undefined): boolean => input === TIMEOUT || isSpoken(input);

export const clashesAt = perWordings((place) => (place.wordings.length > 1 ? findClashes(place) : []));

function findClashes(place: Place): Clash[] {
  const offers = offersAt(place).filter(({ option }) => option.key !== undefined && !isKeyless(option.key));
  const likeness = (a: Offer, b: Offer): number => labelLikeness(a.option.label, b.option.label);
  const movedTo = (a: Offer, b: Offer): boolean =>
    offers
      .filter((other) => other.wording === b.wording && other !== b)
      .every((other) => likeness(a, other) + (other.option.key === a.option.key ? CLEARLY_BETTER : 0) < likeness(a, b));
  return offers.flatMap((a, index) =>
    offers.slice(index + 1).flatMap((b): Clash[] => {
      const differ = a.wording !== b.wording && a.option.key !== b.option.key;
      return differ && likeness(a, b) >= SAME_LABEL && movedTo(a, b) && movedTo(b, a) ? [[a, b]] : [];
    }),
  );
}

/** The clashes that no mishearing explains. */
export function conflictsAt(known: Knowledge, place: Place): Clash[] {
  const stands = (offer: Offer, other: Offer): boolean => {
    const verdict = known.secondReadings.couldBe(offer, other.option.key ?? '');
    // A key that could be any other was not heard well enough to contradict anything.
    return (verdict === false || verdict === null) && known.secondReadings.plausibleKeys(offer).length === 0;
  };
  return clashesAt(place).filter(([a, b]) => stands(a, b) && stands(b, a));
}

/** The keys that work although no transcript names them. */
export function unwrittenKeys(known: Knowledge, place: Place): string[] {
  const written = new Set(offersAt(place).map(({ option }) => option.key));
  return [...place.exits.keys()].filter(
    (key) => isKeys(key) && !written.has(key) && exitOf(known, place, key).branches[0],
  );
}

/** The options whose key is unreadable, does not work, or is named twice. */
export function suspectOffers(known: Knowledge, place: Place): Offer[] {
  const offers = offersAt(place);
  return offers.filter(({ option, wording }) => {
    if (option.key === undefined) return true;
    if (isKeyless(option.key)) return false;
    const twice = offers.some(
      (other) => other.wording === wording && other.option !== option && other.option.key === option.key,
    );
    return twice || leadsNowhere(known, place, option.key);
  });
}

/** The keys that a recogniser could have written as this one. */
export function confusableKeys(key: string | undefined): string[] {
  if (key === undefined || key.length === 1) return KEYS.filter((other) => other !== key);
  const digits = KEYS.filter((other) => /\d/.test(other));
  const swapped = key.split('').flatMap((_, at) => digits.map((digit) => key.slice(0, at) + digit + key.slice(at + 1)));
  return [...swapped, ...KEYS].filter((other) => other !== key);
}

/** What the audio of a place has yet to be asked. */
export const queriesAt = perPlace((known, place): Query[] => {
  const unwritten = unwrittenKeys(known, place);
  const suspects = new Set(suspectOffers(known, place).map(({ option }) => option));
  const clashes = clashesAt(place);
  if (unwritten.length === 0 && suspects.size === 0 && clashes.length === 0) return [];
  return offersAt(place).flatMap((offer) => {
    const { option } = offer;
    if (isKeyless(option.key)) return [];
    const rivals = clashes.flatMap(([a, b]) => (a.option === option ? b : b.option === option ? a : []));
    const keys = new Set([
      ...(suspects.has(option) ? confusableKeys(option.key) : []),
      ...unwritten,
      ...rivals.flatMap((rival) => rival.option.key ?? []),
    ]);
    const open = [...keys].filter((key) => known.secondReadings.couldBe(offer, key) === undefined);
    return open.length > 0 ? queryFor(offer, open, known.lexicon) : [];
  });
});

/** Every time that an option was heard on its key, in whatever words, also at places that sound alike. */
export function hearingsOf(place: Place, { option }: Offer): Stretch[] {
  return [place, ...place.lookalikes]
    .flatMap(offersAt)
    .filter((other) => other.option.key === option.key && labelLikeness(other.option.label, option.label) >= SAME_LABEL)
    .flatMap(({ wording }) => wording.hearings);
}
