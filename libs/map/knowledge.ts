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
}

/** Keeps a conclusion about a place until something that it can rest on changes. */
export function perPlace<T>(conclude: (known: Knowledge, place: Place) => T): (known: Knowledge, place: Place) => T {
  const cache = new WeakMap<Place, { stamp: number; value: T }>();
  return (known, place) => {
    const stamp = place.version + known.house.version + known.secondReadings.version;
    const kept = cache.get(place);
    if (kept?.stamp === stamp) return kept.value;
    const value = conclude(known, place);
    cache.set(place, { stamp, value });
    return value;
  };
}
