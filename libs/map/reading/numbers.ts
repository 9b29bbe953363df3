import { AND, NUMBERS } from './vocabulary.js';

/** A number word's value, or the "and" of "two hundred and six" and "achtundvierzig". */
export type NumberPart = number | 'and';

const MORPHEMES = [...NUMBERS.keys(), ...AND].filter((word) => word.length > 2).toSorted((a, b) => b.length - a.length);

/** The parts of a number word, several for a compound such as "zweihundertdreizehn"; none for any other word. */
export function numberPartsOf(word: string): NumberPart[] {
  const value = NUMBERS.get(word);
  if (value !== undefined) return [Number(value)];
  const parts: NumberPart[] = [];
  for (let at = 0; at < word.length;) {
    const morpheme = MORPHEMES.find((candidate) => word.startsWith(candidate, at));
    if (!morpheme) return [];
    parts.push(AND.has(morpheme) ? 'and' : Number(NUMBERS.get(morpheme)));
    at += morpheme.length;
  }
  return parts.length > 1 ? parts : [];
}

/** The value of a group below 1,000 after one more part, or undefined where the part starts another number. */
function extend(group: number, part: number, afterAnd: boolean): number | undefined {
  const low = group % 100;
  if (part === 100) return group < 100 ? (group || 1) * 100 : undefined;
  if (group === 0) return part;
  if (part > 100) return undefined;
  if (low === 0 || (part < 10 && low % 10 === 0)) return group + part;
  const unitsFirst = afterAnd && low < 10 && part % 10 === 0; // "acht und vierzig"
  const byScores = (low === 60 || low === 80) && part >= 10 && part < 20; // "soixante-douze"
  if (unitsFirst || byScores) return group + part;
  return low === 4 && part === 20 ? group + 76 : undefined; // "quatre-vingts"
}

/** Every number that can be read from `parts[from]` on, shortest first: 40, then 48, then 48,000. */
export function cardinalsAt(parts: readonly NumberPart[], from: number): { value: number; to: number }[] {
  if (parts[from] === 0) return [{ value: 0, to: from + 1 }];
  const found: { value: number; to: number }[] = [];
  let total = 0;
  let group: number | undefined = 0;
  let lastScale = Infinity;
  for (let at = from; at < parts.length; at++) {
    const part = parts[at];
    const afterAnd = at > from && parts[at - 1] === 'and';
    if (!part || (part === 'and' && (at === from || afterAnd))) break;
    if (part === 'and') continue;
    if (part >= 1000) {
      if (part >= lastScale) break;
      total += (group || 1) * part;
      [group, lastScale] = [0, part];
    } else {
      group = extend(group, part, afterAnd);
      if (group === undefined) break;
    }
    found.push({ value: total + group, to: at + 1 });
  }
  return found;
}

/** The digits of number words read in the usual way: "eighty five hundred" is 8500, "four fifteen" 415. */
export function digitsOf(parts: readonly NumberPart[]): string {
  let digits = '';
  for (let at = 0; at < parts.length;) {
    const longest = cardinalsAt(parts, at).at(-1);
    digits += longest?.value ?? '';
    at = longest?.to ?? at + 1;
  }
  return digits;
}
