/** Far more than the vocabulary of one IVR, and a few megabytes at most. */
const MAX_ENTRIES = 20_000;

/** Remembers results by their argument. Starts afresh when full, so a long-lived process does not grow. */
export function memoise<T>(compute: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>();
  return (text) => {
    let result = known.get(text);
    if (result === undefined) {
      if (known.size >= MAX_ENTRIES) known.clear();
      known.set(text, (result = compute(text)));
    }
    return result;
  };
}
