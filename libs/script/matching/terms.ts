import { cardinalsAt, numberPartsOf, type NumberPart } from '#libs/map/reading/numbers';
import { fold, plainWordsOf } from '#libs/map/reading/spelling';
import { isVariable, tokensOf } from '#libs/map/reading/tokens';
import { AND, HOMOPHONES } from '#libs/map/reading/vocabulary';

/**
 * How much hangs on a term. A `number`, `key`, `negation` or `measure` (a day, a month, a unit) is never let pass for
 * its spelling. `slight` words are those that a recogniser drops, adds and swaps.
 */
export type Weight = 'number' | 'key' | 'negation' | 'measure' | 'plain' | 'slight';

/** A word, or a number however many words it takes. */
export interface Term {
  /** As it was written. Empty for the "dollars" of "$80". */
  text: string;
  /** The same for every way of writing the same speech. */
  form: string;
  weight: Weight;
  /** The segments that it begins and ends in. */
  segment: number;
  lastSegment: number;
}

const setOf = (words: string): ReadonlySet<string> => new Set(words.split(' '));
const NEGATIONS = setOf('not no never none nor without nunca sin ne pas jamais sans non nicht kein keine nie ohne');
const SLIGHT = setOf('a an the and in of is it this that you your our');
/** "The pound key" and "#" name the same thing. */
const AFTER_A_KEY = setOf('key sign button symbol');
const UNITS: Record<string, [string, string]> = {
  $: ['dollars', 'cents'],
  '€': ['euros', 'cents'],
  '£': ['pounds', 'pence'],
};

const LONG_AMOUNT = /^\d+ (?:point \d+|(?:dollars?|euros?|pounds) (?:and )?\d+ (?:cents|pence))/;

type Word = Term & { parts: NumberPart[] };

export const isExact = ({ weight }: Term): boolean => weight !== 'plain' && weight !== 'slight';

export const textOf = (terms: readonly Term[]): string =>
  terms
    .map(({ text }) => text)
    .filter(Boolean)
    .join(' ');

/** An amount or a time in the words that it is spoken with. Other words stay whole. */
function spokenAs(word: string): string[] {
  // A comma before the last two digits is a decimal one, but Whisper writes "5,00" for five hundred.
  const written = word
    .normalize('NFKC')
    .replace(
      /(?<![\d,])(\d{1,3}(?:\.\d{3})+|\d+),(?!00(?!€))(\d\d)(?![\d,])/,
      (_, whole: string, cents: string) => `${whole.replaceAll('.', '')}.${cents}`,
    );
  const [, sign, whole = '', cents = ''] = /^\W*?([$€£])(\d[\d,]*)(?:\.(\d\d?))?\W*$/.exec(written) ?? [];
  const [unit, small] = UNITS[sign ?? ''] ?? [];
  if (unit === undefined || small === undefined) {
    return [written.replace(/(?<=\d):00(?!\d)/, ' ').replace(/(?<!\d\.\d+)(?<=\d)\.(?=\d+(?!\.?\d))/, ' point ')];
  }
  const change = Number(cents) > 0 ? [String(Number(cents.padEnd(2, '0'))), small] : [];
  if (whole === '0' && change.length > 0) return change;
  return [whole.replaceAll(',', ''), unit, ...(change.length > 0 ? ['and', ...change] : [])];
}

function weightOf(plain: readonly string[], form: string): Weight {
  if (plain.some((word) => NEGATIONS.has(word))) return 'negation';
  if (/[*#]/.test(form)) return 'key';
  if (plain.every((word) => SLIGHT.has(word))) return 'slight';
  if (plain.some((word) => /^\d/.test(word) || numberPartsOf(word).length > 0)) return 'number';
  return plain.some((word) => !HOMOPHONES.has(word) && isVariable(word)) ? 'measure' : 'plain';
}

function wordsIn(text: string, segment: number): Word[] {
  return (text.match(/\S+/g) ?? []).flatMap((written) =>
    spokenAs(written).flatMap((spoken, index) => {
      const plain = plainWordsOf(spoken);
      const form = tokensOf(spoken).join('');
      if (form === '') return [];
      const parts = plain.map((word): NumberPart[] => (AND.has(word) ? ['and'] : numberPartsOf(word)));
      return {
        text: index === 0 ? written : '',
        form: form === 'know' ? 'no' : form,
        weight: weightOf(plain, form),
        segment,
        lastSegment: segment,
        parts: parts.every(({ length }) => length > 0) ? parts.flat() : [],
      };
    }),
  );
}

function joined(terms: readonly Term[], form: string, weight: Weight): Term {
  const [segment = 0, lastSegment = 0] = [terms[0]?.segment, terms.at(-1)?.lastSegment];
  return { text: textOf(terms), form, weight, segment, lastSegment };
}

/** The longest number that is spoken from a word on, as in "two hundred and six" or "48 thousand". */
function numberAt(words: readonly Word[], from: number): { term: Term; to: number } | undefined {
  const parts: NumberPart[] = [];
  const ends = new Map<number, number>();
  for (let at = from; at < words.length && parts.length < 30; at++) {
    const { text, form, weight, parts: own } = words[at]!;
    const scaleFollows = /^100+$/.test(String(words[at + 1]?.parts[0]));
    const isNumeral = weight === 'number' && /^[1-9]\d{0,2}$/.test(form) && scaleFollows;
    const more = own.length > 0 || !isNumeral ? own : [Number(form)];
    if (more.length === 0) break;
    ends.set(parts.push(...more), at + 1);
    // Only "two thousand, five hundred" runs on over punctuation.
    if (/\p{P}$/u.test(text) && !(text.endsWith(',') && Number(parts.at(-1)) >= 1000)) break;
  }
  const found = cardinalsAt(parts, 0).findLast(({ to }) => ends.has(to));
  const to = found && ends.get(found.to);
  return found && to ? { term: joined(words.slice(from, to), String(found.value), 'number'), to } : undefined;
}

/** One term for two that are one thing: "4 1", "9 oh", "number sign", "pound key". */
function fused(last: Term, next: Term): Term | undefined {
  const both = [last, next];
  if (last.form === 'number' && next.form === 'sign') return joined(both, '#', 'key');
  if (/\p{P}$/u.test(last.text.replace(/[*#]$/, ''))) return undefined;
  if (last.weight === 'key' && AFTER_A_KEY.has(next.form)) return joined(both, last.form, 'key');
  const digits = /^oh?$/.test(fold(next.text)) ? '0' : next.weight === 'number' ? next.form : '';
  const runsOn = last.weight === 'number' && last.lastSegment === next.segment && /^\d+$/.test(last.form + digits);
  return runsOn && digits !== '' ? joined(both, last.form + digits, 'number') : undefined;
}

/** Whether an amount goes on at a term: with "point 5", or with "dollars and 50 cents". */
export function amountGoesOn(terms: readonly Term[], at: number): boolean {
  return [1, 2, 3, 4].some((before) => {
    const forms = before > at ? [] : terms.slice(at - before, at + 4).map(({ form }) => form);
    return (LONG_AMOUNT.exec(forms.join(' '))?.[0].split(' ').length ?? 0) > before;
  });
}

/** The terms of some speech, given as the text of each of its segments. */
export function termsOf(texts: readonly string[]): Term[] {
  const words = texts.flatMap(wordsIn);
  const terms: Term[] = [];
  for (let at = 0; at < words.length;) {
    const { term, to } = numberAt(words, at) ?? { term: words[at]!, to: at + 1 };
    const last = terms.at(-1);
    const one = last && fused(last, term);
    if (one) terms.pop();
    terms.push(one ?? term);
    at = to;
  }
  return terms;
}
