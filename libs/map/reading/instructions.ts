import {
  countsSomething,
  endsKey,
  isConjunction,
  isSplicedFor,
  keyAfter,
  keyAt,
  keyInVerb,
  withAlternatives,
  type NamedKey,
} from './keys.js';
import { CLAUSE, NO_BREAK, SENTENCE, type Passage, type Span } from './passage.js';
import { HOMOPHONES, KEY_FILLERS, OR } from './vocabulary.js';

/** Seven digits make a local phone number. */
const MAX_KEY_DIGITS = 6;
/** How far back a cue such as "if this is an emergency" or "when you have finished" reaches. */
const CUE_REACH_TERMS = 12;

const EMERGENCY_NUMBERS = new Set(['911', '112', '999', '000', '988']);
/** Emergency numbers in some countries, and ordinary extensions in others. */
const LOCAL_EMERGENCY_NUMBER = /^(?:1[578]|1[01]\d|0\d\d)$/;

/** The words that tell the caller what to press, without their label: "please press 1 now". */
export interface Instruction extends Span {
  keys: NamedKey[];
}

export interface Instructions {
  offered: Instruction[];
  /** "Then press pound". */
  terminators: Instruction[];
  /** Sentences that name a number for another call. */
  elsewhere: Span[];
}

type Verb = Span & { kind: 'press' | 'dial' | 'weakVerbs' };

function verbsIn(passage: Passage): Map<number, Verb> {
  const verbs = new Map<number, Verb>();
  for (const kind of ['weakVerbs', 'dial', 'press'] as const) {
    for (const span of passage.find(kind)) verbs.set(span.from, { ...span, kind });
  }
  return verbs;
}

/** Takes in "please" before and "key now" after. */
function widen(passage: Passage, from: number, keys: NamedKey[], floor: number): Instruction {
  let to = keys.at(-1)?.to ?? from;
  for (let end; passage.breakBefore(to) < SENTENCE && (end = passage.match('trailers', to));) to = end;
  for (let at = from - 1; at >= Math.max(floor, from - 4); at--) {
    if (passage.match('courtesies', at) === from) from = at;
  }
  return { from, to, keys };
}

function keyOfVerb(passage: Passage, verb: Verb): NamedKey | undefined {
  const key = keyAfter(passage, verb.to, verb.kind === 'dial');
  const denied = passage.breakBefore(verb.from) === NO_BREAK && passage.follows('notBeforeVerb', verb.from);
  if (denied || (key && countsSomething(passage, key.to))) return undefined;
  if (verb.kind === 'weakVerbs') {
    const plain = key && (key.clear ? endsKey(passage, key.to) : passage.breakBefore(key.to) > NO_BREAK);
    const sure = key?.clear || HOMOPHONES.has(passage.term(key?.from ?? -1));
    return plain && sure && passage.breakBefore(verb.to) < SENTENCE ? key : undefined;
  }
  if (verb.kind === 'dial') return key?.opensLabel ? undefined : key;
  // In "press. For sales..." the key was lost, and "for" is only the next label's.
  const lost = key?.opensLabel && !key.clear && passage.breakBefore(verb.to) > NO_BREAK;
  if (key && !lost) return key;
  const noun = passage.follows('leads', verb.from) || passage.match('notAfterVerb', verb.to);
  if (noun || passage.match('press', verb.to)) return undefined;
  if (lost || verb.to === passage.length) return { key: undefined, from: verb.to - 1, to: verb.to, clear: false };
  const to = [verb.to + 1, verb.to + 2].find((end) => end <= passage.length && endsKey(passage, end));
  return to === undefined ? undefined : { key: undefined, from: verb.to, to, clear: false };
}

/** A key with no verb of its own: "2 for sales", "for sales, 2", "die Zwei drücken". */
function bareKeys(passage: Passage, at: number, previous: Instruction | undefined): Instruction | undefined {
  const key = keyAt(passage, at);
  if (key?.key?.length !== 1 || passage.joined(at)) return undefined;
  if (!key.clear && !HOMOPHONES.has(passage.term(at))) return undefined;
  if (previous && key.clear && passage.breakBefore(at) === SENTENCE && isSplicedFor(passage, key.to)) {
    return { from: at, to: key.to + 1, keys: [{ ...key, to: key.to + 1, opensLabel: true }] };
  }
  const floor = previous?.to ?? 0;
  let from = at;
  while (from > floor && at - from < 2 && KEY_FILLERS.has(passage.term(from - 1))) from--;
  const verbEnd = key.clear ? passage.match('verbsAfter', key.to) : 0;
  if (verbEnd) return { ...widen(passage, from, [key], floor), to: verbEnd };
  if (passage.breakBefore(at) === NO_BREAK && passage.follows('quantities', at)) return undefined;

  const keys = withAlternatives(passage, key);
  const instruction = widen(passage, from, keys, floor);
  const labelAt = passage.match('leads', instruction.to);
  const range = /^\d+$/.test(passage.term(labelAt)) && HOMOPHONES.get(passage.term(instruction.to)) === '2';
  const afterOr = OR.has(passage.term(instruction.from - 1)) || OR.has(passage.term(instruction.from));
  const parted = passage.breakBefore(instruction.from) > NO_BREAK || isConjunction(passage.term(from - 1)) || afterOr;
  const last = previous?.keys.at(-1)?.key;
  const next = Number(key.key) === Number(last) + 1 || Number(key.key) === Number(previous?.keys[0]?.key) + 1;
  const later = Number(key.key) > Number(last) || /[0*#]/.test(key.key);
  if (countsSomething(passage, key.to)) return undefined;

  if (labelAt && !range && passage.breakBefore(instruction.to) < SENTENCE) {
    const opensSentence = passage.breakBefore(at) === SENTENCE && /^\d$/.test(passage.term(at));
    if (!previous) return key.clear && (afterOr || opensSentence) ? instruction : undefined;
    if (key.clear ? parted || later : next && (parted || from > floor + 1)) return instruction;
  }
  // The label came first, so the key must end its clause.
  if (!previous || !key.clear || from === floor || passage.breakBefore(instruction.to) === NO_BREAK) return undefined;
  // In "for plan 2, press 3" the number is part of a label.
  const verbAt = passage.match('courtesies', instruction.to) || instruction.to;
  if (passage.match('press', verbAt) || passage.match('dial', verbAt)) return undefined;
  const start = passage.sentenceStart(from - 1, Math.max(floor, from - 2 * CUE_REACH_TERMS));
  const labelled = passage.match('leads', start + (isConjunction(passage.term(start)) ? 1 : 0)) > 0;
  return (labelled && (parted || later || from < at)) || (parted && next) ? instruction : undefined;
}

/** "For loans, blah 3.": the shape of the sentence shows that the word before the key was the verb. */
function afterGarbledVerb(passage: Passage, at: number, floor: number): Instruction | undefined {
  if (at - 3 < floor || passage.breakBefore(at - 1) !== CLAUSE || passage.breakBefore(at) > NO_BREAK) return undefined;
  const key = keyAt(passage, at);
  if (!key?.clear || key.key?.length !== 1 || passage.breakBefore(key.to) < SENTENCE) return undefined;
  const start = passage.sentenceStart(at, Math.max(floor, at - CUE_REACH_TERMS));
  const verbLike = !passage.follows('quantities', at) && !keyAt(passage, at - 1)?.clear;
  return verbLike && passage.match('leads', start) ? { from: at - 1, to: key.to, keys: [key] } : undefined;
}

function cuedBy(passage: Passage, cue: 'emergency' | 'afterEntry', at: number, floor: number): boolean {
  const start = passage.sentenceStart(at, Math.max(floor, at - CUE_REACH_TERMS));
  for (let term = start; term < at; term++) if (passage.match(cue, term)) return true;
  return false;
}

function isForAnotherCall(passage: Passage, { from, to, keys }: Instruction, floor: number): boolean {
  const key = keys[0]?.key ?? '';
  if (key.length > MAX_KEY_DIGITS || EMERGENCY_NUMBERS.has(key) || (key.length > 2 && passage.joined(to))) return true;
  if (key.length > 1 && passage.follows('hangUpFirst', from)) return true;
  return LOCAL_EMERGENCY_NUMBER.test(key) && cuedBy(passage, 'emergency', from, floor);
}

function endsEntry(passage: Passage, { from, to, keys }: Instruction, floor: number, entryAt: number): boolean {
  const key = keys[0]?.key;
  if (key !== '#' && key !== '*' && (key !== undefined || entryAt >= from)) return false;
  const labelled = passage.breakBefore(to) < SENTENCE && passage.match('leads', to) > 0;
  const link = passage.term(from - 1);
  if (labelled && (OR.has(link) || key === '*')) return false;
  if (passage.match('afterEntry', to) && passage.breakBefore(to) < SENTENCE && !labelled) return true;
  const ownLabel = passage.match('leads', passage.sentenceStart(from, Math.max(floor, from - CUE_REACH_TERMS))) > 0;
  if (entryAt >= from) return !ownLabel && !labelled && cuedBy(passage, 'afterEntry', from, floor);
  const sameSentence = passage.sentenceStart(from, entryAt) === entryAt;
  if (sameSentence && isConjunction(link)) return true;
  if (ownLabel && !sameSentence) return false;
  return cuedBy(passage, 'afterEntry', from, floor) || (key !== '*' && !labelled && !ownLabel);
}

/** `entryAt` is the term at which a value or a recording is first asked for, or Infinity. */
export function findInstructions(passage: Passage, entryAt: number): Instructions {
  const found: Instructions = { offered: [], terminators: [], elsewhere: [] };
  const verbs = verbsIn(passage);
  let floor = 0;
  for (let at = 0; at < passage.length; at++) {
    const followedBy = entryAt < at ? passage.match('followedBy', at) : 0;
    const verb = verbs.get(at);
    const named = followedBy ? keyAfter(passage, followedBy, false) : verb && keyOfVerb(passage, verb);
    const key = named ?? keyInVerb(passage, at);
    const instruction = key
      ? widen(passage, at, withAlternatives(passage, key), floor)
      : (afterGarbledVerb(passage, at, floor) ?? bareKeys(passage, at, found.offered.at(-1)));
    if (!instruction) continue;
    if (followedBy || endsEntry(passage, instruction, floor, entryAt)) found.terminators.push(instruction);
    else if (isForAnotherCall(passage, instruction, floor)) found.elsewhere.push(instruction);
    else found.offered.push(instruction);
    floor = instruction.to;
    at = floor - 1;
  }
  return found;
}

/** "Stay on the line", where it is offered as a choice and not said to a caller who is already waiting. */
export function findWaits(passage: Passage, others: readonly Span[]): Instruction[] {
  const span = passage.find('stay')[0];
  const candidates = span ? [span] : passage.find('hold');
  for (const { from, to } of candidates) {
    const floor = Math.max(0, ...others.filter((other) => other.from <= from).map((other) => other.to));
    if (floor > from) continue;
    const wait = widen(passage, from, [{ key: 'timeout', from, to, clear: true }], floor);
    let start = passage.sentenceStart(Math.max(floor, wait.from - (floor > 0 ? 1 : 0)), floor);
    if (isConjunction(passage.term(start))) start++;
    const alternative = OR.has(passage.term(wait.from - 1));
    const labelBefore = start < wait.from && passage.match('leads', start) > 0 && !passage.match('asides', start);
    const labelAfter = passage.breakBefore(wait.to) < SENTENCE && passage.match('leads', wait.to) > 0;
    // A bare "hold" in the middle of a clause is a noun: "music on hold".
    const imperative = wait.from < from || from === start + 1 || alternative || passage.breakBefore(from) > NO_BREAK;
    const offered = span
      ? alternative || labelBefore || (labelAfter && (floor > 0 || wait.from === from))
      : imperative && others.length > 0 && (alternative || (labelBefore && endsKey(passage, wait.to)));
    if (offered) return [wait];
  }
  return [];
}
