import type { CallLedger } from './calls.js';
import type { Lexicon } from './lexicon.js';
import type { HouseManners } from './manners.js';
import type { PlaceIndex } from './place-index.js';
import type { Place } from './place.js';
import type { SecondReadings } from './second-reading.js';
import type { Settings } from './settings.js';

/** What conclusions about a place draw on, besides the place itself. */
export interface Knowledge {
  readonly settings: Settings;
  readonly calls: CallLedger;
  readonly lexicon: Lexicon;
  readonly house: HouseManners;
  readonly secondReadings: SecondReadings;
  readonly index: PlaceIndex;
  /** Changes with every step, second reading and end of a call. */
  readonly moment: number;
}

/** Keeps a conclusion about a place until something that it can rest on changes. */
export function perPlace<T>(conclude: (known: Knowledge, place: Place) => T): (known: Knowledge, place: Place) => T {
  const cache = stamped<T>();
  return (known, place) =>
    cache(place, place.version + known.house.version + known.secondReadings.version, () => conclude(known, place));
}

/** Keeps a conclusion that rests on nothing but a place's words. Wordings are only ever added. */
export function perWordings<T>(conclude: (place: Place) => T): (place: Place) => T {
  const cache = stamped<T>();
  return (place) => cache(place, place.wordings.length, () => conclude(place));
}

/** Keeps a conclusion that draws on other places too, until a fact adds to what is known. */
export function perMoment<T>(conclude: (known: Knowledge, place: Place) => T): (known: Knowledge, place: Place) => T {
  const cache = stamped<T>();
  return (known, place) => cache(place, known.moment, () => conclude(known, place));
}

function stamped<T>(): (place: Place, stamp: number, conclude: () => T) => T {
  const cache = new WeakMap<Place, { stamp: number; value: T }>();
  return (place, stamp, conclude) => {
    const kept = cache.get(place);
    if (kept?.stamp === stamp) return kept.value;
    const value = conclude();
    cache.set(place, { stamp, value });
    return value;
  };
}
