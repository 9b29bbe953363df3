import { countsSomething, isConjunction, keyAt } from './keys.js';
import { NO_BREAK, Passage, SENTENCE, type Span } from './passage.js';
import { POSSESSIVES, STOP_WORDS } from './vocabulary.js';

/** "The last four digits of your primary account holder's social security number" has twelve. */
const MAX_NAME_TERMS = 14;
/** "Comedian Mail mailbox", when the full stop is lost. */
const MAX_TERMS_BEFORE_SHORT_REQUEST = 2;

export interface Asking extends Span {
  name: string;
  secret: boolean;
}

function nameEnd(passage: Passage, from: number): number {
  let to = from;
  while (to < passage.length && to - from < MAX_NAME_TERMS && !passage.match('nameEnds', to)) {
    const parted = to > from ? passage.breakBefore(to) : NO_BREAK;
    // A break ends the name only once it has its noun: "your eight-digit, account number".
    if (parted === SENTENCE || (parted > NO_BREAK && passage.follows('valueNouns', to))) break;
    if (to > from && (passage.match('press', to) || passage.match('courtesies', to))) break;
    to++;
  }
  while (to > from && (isConjunction(passage.term(to - 1)) || STOP_WORDS.has(passage.term(to - 1)))) to--;
  return to;
}

function named(passage: Passage, from: number, to: number): Passage {
  const kept: string[] = [];
  for (let at = from; at < to;) {
    const padding = passage.match('namePadding', at);
    const article = kept.length === 0 && STOP_WORDS.has(passage.term(at));
    if (!padding && !article) kept.push(passage.term(at));
    at = padding || at + 1;
  }
  return Passage.of(kept.join(' '));
}

/** Where the "if you know..." before a verb starts, past any greeting that no full stop parts from it. */
function conditionStart(passage: Passage, verb: Span): number | undefined {
  const start = passage.sentenceStart(Math.max(0, verb.from - 2), Math.max(0, verb.from - 2 * MAX_NAME_TERMS));
  let nounSeen = false;
  let found: number | undefined;
  for (let at = verb.from - 1; at >= start; at--) {
    nounSeen ||= passage.match('valueNouns', at) > 0;
    if (nounSeen && passage.match('leads', at)) found ??= at;
  }
  return found;
}

/** What "it" stands for in "if you know your party's extension, enter it now". */
function antecedent(passage: Passage, verb: Span): Passage | undefined {
  const start = conditionStart(passage, verb) ?? verb.from;
  for (let at = start; at < verb.from; at++) {
    let to = passage.match('valueNouns', at);
    if (!to) continue;
    for (let more; to < verb.from && (more = passage.match('valueNouns', to));) to = more;
    let from = at;
    while (from > start && at - from < 2 && !STOP_WORDS.has(passage.term(from - 1))) from--;
    return named(passage, from, to);
  }
  return undefined;
}

function askedBy(passage: Passage, verb: Span, sure: boolean): Asking | undefined {
  if (passage.breakBefore(verb.from) === NO_BREAK && passage.follows('notBeforeEnter', verb.from)) return undefined;
  const pronounEnd = passage.match('pronouns', verb.to);
  const key = keyAt(passage, verb.to);
  if (key?.clear && !passage.match('units', key.to)) return undefined;
  const to = pronounEnd || nameEnd(passage, verb.to);
  const name = to === verb.to || pronounEnd ? antecedent(passage, verb) : named(passage, verb.to, to);
  if (!name?.length || name.has('choiceNouns') || name.has('pound') || name.has('star')) return undefined;
  if (!name.has('valueNouns') && !(sure && POSSESSIVES.has(passage.term(verb.to)))) return undefined;
  // "Dial extension 8500" names a key.
  if (!sure && keyAt(name, 1)?.clear && !countsSomething(name, 2) && !countsSomething(name, 3)) return undefined;
  const from = (pronounEnd ? conditionStart(passage, verb) : undefined) ?? verb.from;
  return { from, to: Math.max(to, verb.to), name: name.terms.join(' '), secret: name.has('secrets') };
}

/** Every "enter your...", in order. */
export function findRequests(passage: Passage): Asking[] {
  const sure = passage.find('enter').flatMap((verb) => askedBy(passage, verb, true) ?? []);
  const weak = passage.find('weakEnter').flatMap((verb) => askedBy(passage, verb, false) ?? []);
  return [...sure, ...weak].toSorted((a, b) => a.from - b.from);
}

/** A prompt that ends on the bare name of a value: "Password." */
export function findShortRequest(passage: Passage): Asking | undefined {
  const span = passage.find('shortRequests').at(-1);
  if (!span || (passage.match('trailers', span.to) || span.to) !== passage.length) return undefined;
  const rejection = passage.find('rejects').at(-1);
  if (rejection && rejection.to > span.from) return undefined;
  const start = Math.max(passage.sentenceStart(span.from), rejection?.to ?? 0);
  if (passage.breakBefore(span.from) === NO_BREAK && span.from > start) {
    const before = passage.term(span.from - 1);
    if (span.from - start > MAX_TERMS_BEFORE_SHORT_REQUEST) return undefined;
    if (STOP_WORDS.has(before) && !POSSESSIVES.has(before) && !passage.follows('courtesies', span.from))
      return undefined;
  }
  const from = span.from - (passage.follows('otherValues', span.from) ? 1 : 0);
  const name = named(passage, from, span.to);
  return { from, to: span.to, name: name.terms.join(' '), secret: name.has('secrets') };
}
