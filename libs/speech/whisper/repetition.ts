/** A menu can say "0, 0, 0", but a phrase that closes a runaway text this many times over is the decoder's own. */
const LOOP_TURNS = 3;

/** Cuts the loop off the end of a text that never ended, keeping its first turn. */
export function withoutLoop<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[] {
  const keys = items.map(keyOf);
  for (let period = 1; period * LOOP_TURNS <= keys.length; period++) {
    let end = keys.length;
    while (end > period && keys[end - 1] === keys[end - 1 - period]) end--;
    if (keys.length - end >= period * (LOOP_TURNS - 1)) return items.slice(0, end);
  }
  return [...items];
}
