import type { Place, Wording } from './place.js';
import type { Heard } from './script.js';
import { openingsOf } from './wording.js';

/** One misheard word spoils two pairs that lie side by side, and rarely three. */
const PAIRS_INDEXED = 3;
/** Openings are filed under so many words each. Hundreds of menus may share the first three. */
const OPENING_TOKENS = [3, 6, 12];

export interface Opening {
  place: Place;
  wording: Wording;
  from: number;
}

function pairsOf(tokens: readonly string[]): string[] {
  return tokens.length === 1 ? [...tokens] : tokens.slice(1).map((token, index) => `${tokens[index]} ${token}`);
}

/** Finds the places that a prompt could be, without looking at all of them. */
export class PlaceIndex {
  private readonly byPair = new Map<string, Set<Place>>();
  private readonly pairCounts = new Map<string, number>();
  private readonly byOpening = new Map<string, Opening[]>();

  /** Files a wording under the rarest pairs of words in its fixed part. Call it again when that part changes. */
  add(place: Place, wording: Wording): void {
    const { tokens, variable } = wording.said;
    const pairs = pairsOf(tokens.slice(wording.fixedFrom));
    for (const pair of pairs) this.pairCounts.set(pair, (this.pairCounts.get(pair) ?? 0) + 1);
    const steady = pairs.filter((_, at) => !variable[wording.fixedFrom + at] && !variable[wording.fixedFrom + at + 1]);
    const rarest = (steady.length > 0 ? steady : pairs).toSorted(
      (a, b) => (this.pairCounts.get(a) ?? 0) - (this.pairCounts.get(b) ?? 0),
    );
    for (const pair of rarest.slice(0, PAIRS_INDEXED)) {
      this.byPair.set(pair, (this.byPair.get(pair) ?? new Set<Place>()).add(place));
    }
    for (const from of openingsOf(wording)) {
      for (const key of new Set(OPENING_TOKENS.map((count) => tokens.slice(from, from + count).join(' ')))) {
        const openings = this.byOpening.get(key) ?? [];
        openings.push({ place, wording, from });
        this.byOpening.set(key, openings);
      }
    }
  }

  candidates({ tokens }: Heard): Set<Place> {
    const found = new Set<Place>();
    for (const pair of [...pairsOf(tokens), ...tokens.slice(-1)]) {
      for (const place of this.byPair.get(pair) ?? []) found.add(place);
    }
    return found;
  }

  /** The prompts that begin with the same few words. */
  openingLike({ tokens }: Heard): readonly Opening[] {
    const count = OPENING_TOKENS.findLast((length) => length <= tokens.length);
    return this.byOpening.get(tokens.slice(0, count).join(' ')) ?? [];
  }
}
