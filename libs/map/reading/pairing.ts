import type { Instruction } from './instructions.js';
import { isConjunction } from './keys.js';
import { CLAUSE, NO_BREAK, SENTENCE, type Passage, type Span } from './passage.js';
import { OR } from './vocabulary.js';

// The costs of a reading of the whole menu. Only their order matters: a key with no label outweighs a label with
// no key, and either outweighs punctuation, which recognisers put in the wrong place.
const NO_LABEL = 6;
const UNUSED_LABEL = 3;
const NO_LEAD = 2.5;
const CHANGE_OF_ORDER = 1.5;
const PER_BREAK = 0.6;
/** A pause of this length between a key and a label counts as much as one break. */
const PAUSE_PER_BREAK_MS = 300;
/** Few labels are longer, so a lead further from the key probably belongs to the sentence before. */
const USUAL_LABEL_TERMS = 16;

export interface Pair {
  instruction: Instruction;
  label: Span | undefined;
  /** The instruction, its label, and what else their sentence says about them. */
  extent: Span;
}

/** The words between two instructions, which may hold a label for each. */
interface Gap {
  /** Its start, as the label of the instruction before it. */
  head?: Span;
  /** Its end, as the label of the instruction after it. */
  tail?: Span;
  /** Both, where each instruction needs one. */
  shared?: [head: Span, tail: Span];
}

type Side = 'before' | 'after';
const SIDES = ['before', 'after'] as const;

class Pairing {
  readonly #passage: Passage;
  /** Terms that are no part of any label. */
  readonly #barred: Uint8Array;
  readonly #asides: Uint8Array;
  readonly #leads: Uint8Array;

  constructor(passage: Passage, instructions: readonly Instruction[], barriers: readonly Span[]) {
    this.#passage = passage;
    const mark = (spans: readonly Span[]): Uint8Array =>
      spans.reduce((marks, { from, to }) => marks.fill(1, from, to), new Uint8Array(passage.length));
    this.#barred = mark(barriers);
    this.#asides = mark(passage.find('asides'));
    this.#leads = mark(passage.find('leads').filter(({ from }) => !this.#asides[from]));
    for (const { keys } of instructions) for (const key of keys) if (key.opensLabel) this.#leads[key.to - 1] = 1;
  }

  leads(span: Span | undefined): boolean {
    return span !== undefined && this.#leads[span.from] === 1;
  }

  gap(previous: Instruction | undefined, next: Instruction | undefined): Gap {
    const from = previous ? previous.to - (previous.keys.at(-1)?.opensLabel ? 1 : 0) : 0;
    const to = next?.from ?? this.#passage.length;
    const head = previous && this.#head(from, to);
    const tail = next && this.#tail(from, to);
    if (!head || !tail) return { head, tail };
    if (head.to <= tail.from) return { head, tail, shared: [head, tail] };
    const split = this.#bestLead(head.from + 2, tail.to);
    const first = split === undefined ? undefined : this.#head(from, split);
    return { head, tail, shared: first && split ? [first, { from: split, to: tail.to }] : undefined };
  }

  cost(label: Span | undefined, instruction: Instruction, side: Side): number {
    if (!label) return NO_LABEL;
    const at = side === 'before' ? instruction.from : instruction.to;
    const pause = Math.min(SENTENCE, this.#passage.pauseBeforeMs(at) / PAUSE_PER_BREAK_MS);
    // A comma is usual after a label that comes first.
    const breaks = Math.max(0, this.#passage.breakBefore(at) - (side === 'before' ? CLAUSE / 2 : 0));
    // What stands before "or press 1" is usually the other thing that the caller may do.
    const alternative = side === 'before' && OR.has(this.#passage.term(at - 1)) ? CHANGE_OF_ORDER : 0;
    return (this.leads(label) ? 0 : NO_LEAD) + alternative + (breaks + pause) * PER_BREAK;
  }

  #trim(from: number, to: number): Span | undefined {
    while (to > from && isConjunction(this.#passage.term(to - 1))) to--;
    while (from < to && isConjunction(this.#passage.term(from))) from++;
    return to > from ? { from, to } : undefined;
  }

  #head(from: number, ceiling: number): Span | undefined {
    const end = this.#passage.sentenceEnd(from, ceiling);
    let to = from;
    while (to < end && !this.#barred[to] && !this.#asides[to]) to++;
    return this.#trim(from, to);
  }

  #tail(floor: number, to: number): Span | undefined {
    let open = to;
    while (open > floor && !this.#barred[open - 1]) open--;
    if (open === to) return undefined;
    const sentence = this.#trim(this.#passage.sentenceStart(to - 1, open), to);
    if (!sentence) return undefined;
    let from = sentence.from;
    for (let at = from; at < sentence.to; at++) {
      // "If you did not get..." is a label; "If you wait, thank you for calling..." is not.
      const opensClause = !this.leads(sentence) || this.#passage.breakBefore(at) > NO_BREAK;
      if (this.#asides[at] && (opensClause || from > sentence.from)) from = at + 1;
    }
    if (this.#leads[from]) return this.#trim(this.#restart(from, sentence.to), to);
    // Between two options, a whole sentence that starts with no lead is an aside, whatever "to" it holds.
    const aside = from > open && floor > 0 && this.#passage.breakBefore(to) === SENTENCE;
    if (aside && this.#passage.breakBefore(from) === SENTENCE) return sentence;
    // A full stop in the middle of a label: "To hear a sample. Submenu, press 5."
    if (from === open || from > sentence.from || floor === 0) return this.#trim(this.#bestLead(from, to) ?? from, to);
    const inWhole = this.#leads[open] && this.#passage.sentenceStart(from - 1, open - 1) === open;
    return this.#trim(this.#bestLead(from, to) ?? (inWhole ? open : from), to);
  }

  /** A capitalised lead after a pause starts the label anew, though no full stop was written. */
  #restart(from: number, to: number): number {
    for (let at = to - 2; at > from + 1; at--) {
      if (this.#leads[at] && this.#passage.capitalised(at) && this.#passage.breakBefore(at) > NO_BREAK) return at;
    }
    return from;
  }

  /** The lead that most clearly starts a clause; the first, among equals. */
  #bestLead(from: number, to: number): number | undefined {
    let best: number | undefined;
    let bestScore = -1;
    for (let at = from; at < to; at++) {
      if (!this.#leads[at]) continue;
      const parted = this.#passage.breakBefore(at) + Number(isConjunction(this.#passage.term(at - 1)));
      const likely = to - at <= USUAL_LABEL_TERMS && !this.#passage.match('weakLeads', at);
      const score = parted + Number(this.#passage.capitalised(at)) + (likely ? 0.5 : 0);
      if (score > bestScore) [best, bestScore] = [at, score];
    }
    return best;
  }
}

/** The labels that a gap gives to the instructions on its left and right, when they look to these sides. */
function labelsFrom(gap: Gap, left: Side | undefined, right: Side | undefined): (Span | undefined)[] {
  if (left === 'after' && right === 'before') return gap.shared ?? [gap.head, undefined];
  return [left === 'after' ? gap.head : undefined, right === 'before' ? gap.tail : undefined];
}

/** Gives each instruction the label before or after it, by the cheapest reading of the whole menu (Viterbi). */
export function pairLabels(passage: Passage, instructions: readonly Instruction[], barriers: readonly Span[]): Pair[] {
  if (instructions.length === 0) return [];
  const pairing = new Pairing(passage, instructions, barriers);
  const gaps = [...instructions, undefined].map((next, index) => pairing.gap(instructions[index - 1], next));

  const costOf = (index: number, left: Side | undefined, right: Side | undefined): number => {
    const [gap = {}, previous, next] = [gaps[index], instructions[index - 1], instructions[index]];
    const [head, tail] = labelsFrom(gap, left, right);
    const unused = !head && !tail && (pairing.leads(gap.head) || pairing.leads(gap.tail));
    return (
      (previous && left === 'after' ? pairing.cost(head, previous, left) : 0) +
      (next && right === 'before' ? pairing.cost(tail, next, right) : 0) +
      (unused ? UNUSED_LABEL : 0) +
      (left && right && left !== right ? CHANGE_OF_ORDER : 0)
    );
  };

  type Path = { side?: Side; cost: number; earlier?: Path };
  let paths: Path[] = [{ cost: 0 }];
  gaps.forEach((_, index) => {
    const earlierPaths = paths;
    paths = (index < instructions.length ? SIDES : [undefined]).map((side) =>
      earlierPaths
        .map((earlier) => ({ side, earlier, cost: earlier.cost + costOf(index, earlier.side, side) }))
        .reduce((best, path) => (path.cost < best.cost ? path : best)),
    );
  });
  const sides: Side[] = [];
  for (let path = paths[0]?.earlier; path?.side; path = path.earlier) sides.push(path.side);
  sides.reverse();

  const labels = gaps.map((gap, index) => labelsFrom(gap, sides[index - 1], sides[index]));
  return instructions.map((instruction, index) => {
    const [[earlierHead, before] = [], [after, laterTail] = []] = [labels[index], labels[index + 1]];
    // "If you are sure, press 1 to delete it" has words on both sides. The spare ones still belong to the option.
    const spareBefore =
      earlierHead || passage.breakBefore(instruction.from) === SENTENCE ? undefined : gaps[index]?.tail;
    const spareAfter = passage.breakBefore(instruction.to) === SENTENCE ? undefined : gaps[index + 1]?.head;
    const first = before ?? (pairing.leads(spareBefore) && index === 0 ? spareBefore : undefined);
    const free = spareAfter && spareAfter.to <= (laterTail?.from ?? Infinity);
    const continues = pairing.leads(spareAfter) || isConjunction(passage.term(instruction.to));
    const last = after ?? (free && continues ? spareAfter : undefined);
    const extent = { from: first?.from ?? instruction.from, to: Math.max(last?.to ?? 0, instruction.to) };
    return { instruction, label: before ?? after, extent };
  });
}
