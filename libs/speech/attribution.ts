/** What a segment left without words costs, against words placed where they were not heard. Both are in nats. */
const EMPTY_SEGMENT_COST = 3;
/** A word's evidence against a segment is capped, so that one stray glance cannot drag its neighbours along. */
const LEAST_SHARE = 0.01;
/** Pauses tend to fall at punctuation. This only settles words that lie between two segments. */
const PUNCTUATION_BONUS = 0.7;

export interface PlacedWord {
  text: string;
  /** For each segment, the share of the word that was heard in it. */
  shares: readonly number[];
}

/** Deals words out to segments, in order, in the likeliest way. */
export function attribute<Word extends PlacedWord>(words: readonly Word[], segmentCount: number): Word[][] {
  const segments = [...Array(segmentCount).keys()];
  // For each segment: the cost of the best way to have put the latest word there. For each word: where that came from.
  let costs = segments.map((segment) => segment * EMPTY_SEGMENT_COST);
  const origins = words.map((word, index) => {
    const bonus = /\p{P}$/u.test(words[index - 1]?.text ?? '') ? PUNCTUATION_BONUS : 0;
    const moves = segments.map((to) => {
      if (index === 0) return { from: to, cost: costs[to]! };
      const ways = costs
        .slice(0, to + 1)
        .map((cost, from) => (from === to ? cost : cost + (to - from - 1) * EMPTY_SEGMENT_COST - bonus));
      const cost = Math.min(...ways);
      return { from: ways.indexOf(cost), cost };
    });
    costs = moves.map(({ cost }, segment) => cost - Math.log(LEAST_SHARE + (word.shares[segment] ?? 0)));
    return moves.map(({ from }) => from);
  });

  const totals = costs.map((cost, segment) => cost + (segmentCount - 1 - segment) * EMPTY_SEGMENT_COST);
  const dealt = segments.map((): Word[] => []);
  let segment = totals.indexOf(Math.min(...totals));
  for (let index = words.length - 1; index >= 0; index--) {
    dealt[segment]!.unshift(words[index]!);
    segment = origins[index]![segment]!;
  }
  return dealt;
}
