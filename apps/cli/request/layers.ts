/** A narrower setting must not take away what a wider one says to leave alone, or has accepted. */
const LISTS_THAT_ADD_UP = new Set(['words', 'paths', 'accepted']);

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Lays settings over one another, the last on top. What a layer leaves out shows through. */
export function overlay<Layer extends object>(...layers: (Layer | undefined)[]): Layer {
  return layers.reduce<unknown>((under, over) => merge(under, over, ''), {}) as Layer;
}

function merge(under: unknown, over: unknown, key: string): unknown {
  if (over === undefined) return under;
  if (Array.isArray(under) && Array.isArray(over) && LISTS_THAT_ADD_UP.has(key)) {
    const items: unknown[] = [under, over].flat();
    return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
  }
  if (!isRecord(under) || !isRecord(over)) return over;
  const [below, above] = [new Map(Object.entries(under)), new Map(Object.entries(over))];
  const keys = new Set([...below.keys(), ...above.keys()]);
  return Object.fromEntries([...keys].map((name) => [name, merge(below.get(name), above.get(name), name)]));
}
