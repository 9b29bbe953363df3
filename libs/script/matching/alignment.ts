import { MISHEARINGS } from '#libs/map/reading/vocabulary';
import { areHomophones } from './likeness.js';
import type { Item, Pattern } from './pattern.js';
import { amountGoesOn, isExact, type Term } from './terms.js';

/* Edit distance between what was heard and the steps of one turn, with their choices and wildcards. */

/** Some expected terms, and the heard ones from `from` up to `to` that stand in their place. */
export interface Stretch {
  is: 'same' | 'wildcard' | 'forgiven' | 'different';
  step: number;
  expected: Term[];
  from: number;
  to: number;
  capture?: string | undefined;
}

export interface Alignment {
  cost: number;
  stretches: Stretch[];
}

export interface Alignments {
  /** All of the steps against all that was heard. */
  whole: Alignment;
  /** All of the steps against the start of what was heard. */
  leading: Alignment;
  /** The start of the steps against all that was heard. */
  soFar: Alignment;
}

/** Only their order matters: each settles a tie in favour of the diff that a person would draw. */
const COST = {
  wildcard: 0.001,
  /** What is missing is more likely still to come than skipped. */
  missingEarly: 0.01,
  stepInMidSegment: 0.05,
  homophone: 0.1,
  opensDifference: 0.3,
  slight: 0.6,
  swapOfAKind: 0.8,
  swap: 0.95,
  word: 1,
};

interface Cell {
  cost: number;
  stretch?: Stretch;
  before?: Cell;
}

/** For each count of heard terms, the cheapest way to have used them. */
type Column = (Cell | undefined)[];

const costOf = ({ weight }: Term): number => (weight === 'slight' ? COST.slight : COST.word);

/** A wildcard, as it is shown where it is missing. No audio can make up for it. */
const termFor = (written: string): Term => ({ text: written, form: '', weight: 'number', segment: 0, lastSegment: 0 });

/** The digits that a term stands for where a number is expected. */
export function numberIn({ form, weight }: Term): string | undefined {
  if (weight === 'number' || /^\d$/.test(form)) return form.replace('point', '.');
  return form === 'point' ? '.' : /^\d$/.exec(MISHEARINGS.get(form) ?? '')?.[0];
}

class Aligner {
  soFar: Cell = { cost: Infinity };
  step = 0;

  constructor(private readonly heard: readonly Term[]) {}

  through(pattern: Pattern, start: Column): Column {
    const columns = [[...start], ...pattern.map((): Column => [])];
    for (const [index, column] of columns.entries()) {
      this.addExtras(column);
      const [item, next] = [pattern[index], columns[index + 1]];
      if (!item || !next) break;
      if (item.is === 'wildcard') this.passWildcard(item, column, next);
      else if (item.is === 'term') this.passTerm(item.term, pattern, index, columns);
      else for (const choice of item.of) keepBest(next, this.through(choice, column));
    }
    return columns.at(-1) ?? [];
  }

  private addExtras(column: Column): void {
    this.heard.forEach((term, at) => this.move(column[at], column, 'different', [], at, at + 1, costOf(term)));
    const last = column[this.heard.length];
    if (last && last.cost < this.soFar.cost) this.soFar = last;
  }

  private passTerm(term: Term, pattern: Pattern, index: number, columns: Column[]): void {
    const [column = [], next = []] = columns.slice(index, index + 2);
    const expected = [term];
    for (let at = 0; at <= this.heard.length; at++) {
      const [cell, heard] = [column[at], this.heard[at]];
      this.move(cell, next, 'different', expected, at, at, costOf(term) + (heard ? COST.missingEarly : 0));
      if (!heard) continue;
      const run = this.sameRun(pattern, index, at);
      if (run) this.move(cell, columns[index + run.terms.length] ?? [], 'same', run.terms, at, run.to, 0);
      if (areHomophones(term, heard)) this.move(cell, next, 'same', expected, at, at + 1, COST.homophone);
      this.move(
        cell,
        next,
        'different',
        expected,
        at,
        at + 1,
        term.weight === heard.weight ? COST.swapOfAKind : COST.swap,
      );
    }
  }

  /** Terms that spell the same, however they are divided: "voice mail" and "voicemail", "4, 1, 5" and "415". */
  private sameRun(pattern: Pattern, index: number, from: number): { terms: Term[]; to: number } | undefined {
    const terms: Term[] = [];
    let [expected, heard, to] = ['', '', from];
    do {
      if (expected.length <= heard.length) {
        const item = pattern[index + terms.length];
        if (item?.is !== 'term') return undefined;
        terms.push(item.term);
        expected += item.term.form;
      } else if (to < this.heard.length) heard += this.heard[to++]?.form;
      else return undefined;
      if (!expected.startsWith(heard) && !heard.startsWith(expected)) return undefined;
    } while (expected !== heard);
    return { terms, to };
  }

  private passWildcard(item: Extract<Item, { is: 'wildcard' }>, column: Column, next: Column): void {
    const expected = [termFor(item.written)];
    const taking: Column = [];
    this.heard.forEach((term, at) => {
      const isNumber = item.takes === 'number';
      if (isNumber && numberIn(term) === undefined) return;
      // A word that only sounds like a digit is a number alone, and no part of a longer one.
      const isSure = !isNumber || term.weight === 'number' || term.form === 'point';
      const cost = isSure ? COST.wildcard : COST.homophone;
      const into = isSure ? taking : next;
      this.move(column[at], into, 'wildcard', expected, at, at + 1, cost, item.capture);
      if (isSure) this.move(taking[at], into, 'wildcard', [], at, at + 1, cost, item.capture);
    });
    keepBest(next, taking);
    if (item.takes === 'anything') keepBest(next, column);
    else column.forEach((cell, at) => this.move(cell, next, 'different', expected, at, at, COST.word));
  }

  private move(
    before: Cell | undefined,
    into: Column,
    ...[is, expected, from, to, price, capture]: [Stretch['is'], Term[], number, number, number, string?]
  ): void {
    if (!before) return;
    const opens = is === 'different' && before.stretch?.is !== 'different';
    const cost = before.cost + price + (opens ? COST.opensDifference : 0);
    if (cost >= (into[to]?.cost ?? Infinity) - 1e-9) return;
    into[to] = { cost, before, stretch: { is, step: this.step, expected, from, to, capture } };
  }
}

function keepBest(into: Column, other: Column): void {
  other.forEach((cell, at) => {
    if (cell && cell.cost < (into[at]?.cost ?? Infinity)) into[at] = cell;
  });
}

/** Joins neighbours of a kind, within a step, where `belong` says so. */
export function joined(
  stretches: readonly Stretch[],
  belong: (earlier: Stretch, later: Stretch) => boolean,
): Stretch[] {
  const result: Stretch[] = [];
  for (const later of stretches) {
    const earlier = result.at(-1);
    if (earlier?.is !== later.is || earlier.step !== later.step || !belong(earlier, later)) result.push({ ...later });
    else Object.assign(earlier, { to: later.to, expected: [...earlier.expected, ...later.expected] });
  }
  return result;
}

/**
 * A swap of a key, a whole number or a "not" is kept apart: weighed with its neighbours, a wrong digit would pass on
 * the strength of a misheard word that was put right beside it.
 */
function alignmentOf(last: Cell | undefined, heard: readonly Term[]): Alignment {
  const moves: Stretch[] = [];
  for (let cell = last; cell?.stretch; cell = cell.before) moves.push(cell.stretch);
  const termsIn = ({ expected, from, to }: Stretch): Term[] => [...expected, ...heard.slice(from, to)];
  const isNumber = (move: Stretch): boolean =>
    move.is === 'different' && termsIn(move).every(({ weight }) => weight === 'number');
  const numbers = joined(moves.reverse(), (earlier, later) => isNumber(earlier) && isNumber(later));
  const apart = numbers.filter(
    (move) => move.is === 'different' && move.to > move.from && move.expected.length > 0 && termsIn(move).some(isExact),
  );
  const stretches = joined(numbers, (earlier, later) => {
    if (later.is === 'wildcard') return later.expected.length === 0;
    return !apart.some((move) => move === later || (move.from === earlier.from && move.to === earlier.to));
  });
  return { cost: last?.cost ?? Infinity, stretches };
}

export interface Expectation {
  pattern: Pattern;
  optional: boolean;
}

export function align(steps: readonly Expectation[], heard: readonly Term[]): Alignments {
  const aligner = new Aligner(heard);
  let column: Column = [{ cost: 0 }];
  for (const [step, { pattern, optional }] of steps.entries()) {
    aligner.step = step;
    const start = column.map((cell, at) => {
      const inMidSegment = at > 0 && heard[at]?.segment === heard[at - 1]?.lastSegment;
      return cell && inMidSegment ? { ...cell, cost: cell.cost + COST.stepInMidSegment } : cell;
    });
    const passed = aligner.through(pattern, start);
    if (optional) keepBest(passed, column);
    column = passed;
  }
  const ends = column.map((cell, at) => (amountGoesOn(heard, at) ? undefined : cell));
  const leading = ends.reduce((best, cell) => (cell && cell.cost < (best?.cost ?? Infinity) ? cell : best));
  return {
    whole: alignmentOf(column[heard.length], heard),
    leading: alignmentOf(leading, heard),
    soFar: alignmentOf(aligner.soFar, heard),
  };
}
