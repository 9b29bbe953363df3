import { digitsOf } from './numbers.js';
import { CLAUSE, NO_BREAK, SENTENCE, type Passage, type Span } from './passage.js';
import { AND, HOMOPHONES, KEY_FILLERS, MISHEARINGS, MULTIPLES, NUMBERS, OR, THROUGH } from './vocabulary.js';

/** "Sie bitte jetzt die Taste" is the longest run between a verb and its key. */
const MAX_FILLERS = 5;
/** Enough to take in a whole international phone number. */
const MAX_NUMBER_TERMS = 16;
/** A keypad has no more. */
const MAX_KEYS = 12;
/** Where a verb and its key are written as one word, shorter parts match by chance. */
const MIN_VERB_LETTERS = 4;
const MIN_KEY_LETTERS = 3;

export interface NamedKey extends Span {
  key: string | undefined;
  /** Written as a digit, a number word or the key's name, and not as something that sounds like it. */
  clear: boolean;
  /** Its last term is also the "to" or "for" that opens a label: "press 2 2 hear", "press to hear". */
  opensLabel?: boolean;
}

const isNumeral = (term: string): boolean => /^\d+$/.test(term);
const isNumber = (term: string): boolean => isNumeral(term) || NUMBERS.has(term);
export const isConjunction = (term: string): boolean => OR.has(term) || AND.has(term);

/** Whether the number before a term is an amount: "4 digits", "one of". */
export const countsSomething = (passage: Passage, at: number): boolean =>
  passage.breakBefore(at) === NO_BREAK && passage.match('units', at) > 0;

/** Whether what stands at a term may follow a complete key. */
export function endsKey(passage: Passage, at: number): boolean {
  return (
    passage.breakBefore(at) > NO_BREAK ||
    isConjunction(passage.term(at)) ||
    passage.match('leads', at) > 0 ||
    passage.match('trailers', at) > 0 ||
    passage.match('press', at) > 0
  );
}

/** One key's name at a term. */
export function keyAt(passage: Passage, at: number): NamedKey | undefined {
  const star = passage.match('star', at);
  const pound = passage.match('pound', at);
  if (star || pound) return { key: star ? '*' : '#', from: at, to: star || pound, clear: true };
  const term = passage.term(at);
  const guess = HOMOPHONES.get(term) ?? MISHEARINGS.get(term);
  const key = guess ?? (isNumeral(term) ? term : NUMBERS.get(term));
  return key === undefined ? undefined : { key, from: at, to: at + 1, clear: guess === undefined };
}

/** Where a number of several terms ends: "4 1 5", "4, 1, 5", "five hundred". */
function numberEnd(passage: Passage, first: NamedKey, dialled: boolean): number {
  if (!first.clear && !dialled) return first.to;
  let end = first.to;
  let unbrokenEnd = 0;
  for (; end - first.from < MAX_NUMBER_TERMS; end++) {
    const term = passage.term(end);
    const inner = dialled && /\d/.test(HOMOPHONES.get(term) ?? '') && /^\d$/.test(passage.term(end + 1));
    const nought = MISHEARINGS.get(term) === '0' && isNumber(passage.term(end + 1));
    const parted = passage.breakBefore(end);
    if (!isNumber(term) && !MULTIPLES.has(term) && !nought && !(inner && parted === NO_BREAK)) break;
    if (parted === SENTENCE && !dialled) break;
    // "Press 1 once", "press 1, 24 hours a day".
    if (passage.match('trailers', end) || (!passage.joined(end) && countsSomething(passage, end + 1))) break;
    if (parted > NO_BREAK) unbrokenEnd ||= end;
  }
  if (!unbrokenEnd) return end;
  // Across commas, two digits are two options ("press 1, 2 for sales"), and "1, 2, or 3" is a list.
  const listed = OR.has(passage.term(end)) && isNumber(passage.term(end + 1));
  return end - first.from > 2 && !listed ? end : unbrokenEnd;
}

function digitsIn(passage: Passage, { from, to }: Span): string {
  let digits = '';
  let spoken: number[] = [];
  for (let at = from; at < to; at++) {
    const term = passage.term(at);
    const key = keyAt(passage, at)?.key ?? '';
    const times = Number(MULTIPLES.get(passage.term(at - 1)) ?? 1);
    if (NUMBERS.has(term) && times === 1) spoken.push(Number(key));
    else [digits, spoken] = [digits + digitsOf(spoken) + key.repeat(times), []];
  }
  return digits + digitsOf(spoken);
}

/** "Press 0, 4, new messages": a "for" that was recorded apart is written between commas. */
export function isSplicedFor(passage: Passage, at: number): boolean {
  if (passage.term(at) !== '4' || passage.breakBefore(at) !== CLAUSE || passage.breakBefore(at + 1) > CLAUSE)
    return false;
  const next = at + 1;
  const opensAnother =
    isConjunction(passage.term(next)) || THROUGH.has(passage.term(next)) || keyAt(passage, next)?.clear;
  const kinds = ['leads', 'trailers', 'press', 'units'] as const;
  return !opensAnother && kinds.every((kind) => passage.match(kind, next) === 0);
}

function wholeKey(passage: Passage, first: NamedKey, dialled: boolean): NamedKey | undefined {
  const to = numberEnd(passage, first, dialled);
  const key = to > first.to ? digitsIn(passage, { from: first.from, to }) : (first.key ?? '');
  const runsOn = !endsKey(passage, to);
  if (!first.clear && to === first.to && runsOn) {
    const opensLabel = passage.match('leads', first.from) > 0;
    return opensLabel || HOMOPHONES.has(passage.term(first.from)) ? { ...first, opensLabel } : undefined;
  }
  // "Press 1 4 sales": the last digit is the word "for". So it is where a label is still to come.
  const labelToCome = to === passage.length && first.from <= 2 && /^\d4$/.test(key);
  if (/^.[24]$/.test(key) && !dialled && (runsOn || labelToCome) && !countsSomething(passage, to)) {
    return { ...first, key: key.charAt(0), to, opensLabel: true };
  }
  if (to === first.to && key.length === 1 && !dialled && isSplicedFor(passage, to)) {
    return { ...first, to: to + 1, opensLabel: true };
  }
  return { ...first, key, to, clear: first.clear || to > first.to };
}

/** The key that follows a verb, past any "the" or "number". */
export function keyAfter(passage: Passage, at: number, dialled: boolean): NamedKey | undefined {
  for (let skipped = 0; skipped <= MAX_FILLERS; skipped++, at++) {
    const first = keyAt(passage, at);
    const key = first && wholeKey(passage, first, dialled);
    if (key) return key;
    if (!KEY_FILLERS.has(passage.term(at))) break;
  }
  return undefined;
}

/** The key at the end of a word that ran into its verb: "prestar", "marquisero". */
export function keyInVerb(passage: Passage, at: number): NamedKey | undefined {
  const term = passage.term(at);
  if (!passage.match('runTogether', at) || !endsKey(passage, at + 1)) return undefined;
  for (let cut = MIN_VERB_LETTERS; cut <= term.length - MIN_KEY_LETTERS; cut++) {
    const end = term.slice(cut);
    const key = NUMBERS.get(end) ?? HOMOPHONES.get(end) ?? MISHEARINGS.get(end);
    if (key?.length === 1) return { key, from: at, to: at + 1, clear: false };
  }
  return undefined;
}

/** A key and those that share its label: "4 or 6", "1, 2 or 3", "1 through 5". */
export function withAlternatives(passage: Passage, first: NamedKey): NamedKey[] {
  const keys = [first];
  let settled = 1;
  for (let last = first; keys.length < MAX_KEYS && !last.opensLabel;) {
    const link = passage.term(last.to);
    const linked = OR.has(link) || THROUGH.has(link);
    if (passage.breakBefore(last.to) > CLAUSE || (!linked && passage.breakBefore(last.to) < CLAUSE)) break;
    const next = keyAfter(passage, last.to + (linked ? 1 : 0), false);
    if (!next || (!next.clear && !(linked && passage.match('leads', next.to)))) break;
    if (countsSomething(passage, next.to)) break;
    // "For sales press 1, or 2 for support" is two options with a label each.
    if (linked && keys.length === 1 && passage.breakBefore(last.to) === CLAUSE && next.key !== last.key) break;
    if (THROUGH.has(link) && next.key?.length === 1) {
      for (let key = Number(last.key) + 1; key < Number(next.key); key++) keys.push({ ...next, key: String(key) });
    }
    keys.push((last = next));
    if (linked) settled = keys.length;
  }
  return keys.slice(0, settled);
}
