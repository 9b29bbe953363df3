import type { GrammarMatch } from '../grammar.js';
import { MAX_INPUT_SYMBOLS, MAX_MATCH_STEPS, MAX_PARSE_STEPS } from './limits.js';
import type { Target } from './link.js';
import type { Automaton, Edge, Network, State } from './network.js';
import { illegal, type Tag } from './rules.js';
import { symbolsOf } from './symbols.js';

/** The logical parse structure of SRGS 1.0, appendix H, laid flat so that nothing need recurse over it. */
export type ParseStep = { kind: 'open'; target: Target } | { kind: 'close' } | { kind: 'token'; text: string } | Tag;

/** One rule begun at one position, shared by all that call it there. */
interface Invocation {
  id: number;
  position: number;
  callers: { item: Item; edge: Edge }[];
  /** Set once it has ended without taking any input. */
  empty?: Item;
}

/** An Earley item, with the first way in which it was reached. */
interface Item {
  state: State;
  invocation: Invocation;
  previous?: Item;
  edge?: Edge;
  /** After a call, the item at the end of the called rule. */
  child?: Item;
}

/** Passing over a word that was not said costs this share of a step, so a long list of names is cheap. */
const MISS_STEPS = 1 / 16;

export function match(network: Network, input: string): GrammarMatch {
  const { accepted, prefix } = recognise(network, input);
  return { full: accepted !== undefined, prefix };
}

export function parse(network: Network, input: string): ParseStep[] | undefined {
  const { accepted } = recognise(network, input);
  if (!accepted) return undefined;
  const backwards: ParseStep[] = [];
  const calls: Item[] = [];
  let item: Item = accepted;
  for (let steps = 0; steps < MAX_PARSE_STEPS; steps++) {
    const { edge, child, previous } = item;
    if (child) {
      backwards.push({ kind: 'close' });
      calls.push(item);
      item = child;
    } else if (previous) {
      if (edge?.kind === 'tag') backwards.push(edge.tag);
      if (edge?.kind === 'symbol' && edge.token) backwards.push({ kind: 'token', text: edge.token });
      item = previous;
    } else {
      const call = calls.pop();
      if (call?.edge?.kind !== 'call') return backwards.toReversed();
      backwards.push({ kind: 'open', target: call.edge.target });
      item = call.previous!;
    }
  }
  throw illegal(`the parse is over the limit of ${MAX_PARSE_STEPS} steps`, network.where, network.where.line);
}

/**
 * Earley's algorithm, which takes any recursion and ambiguity in cubic time. Each position is explored depth first in
 * the order of the edges, so the parse that is kept prefers earlier alternatives, longer repeats and less garbage.
 */
function recognise({ entry, mode, where }: Network, input: string): { accepted?: Item; prefix: boolean } {
  const symbols = symbolsOf(input, mode);
  if (symbols.length > MAX_INPUT_SYMBOLS) return { prefix: false };
  const top: Invocation = { id: 0, position: 0, callers: [] };
  let arrivals: Item[] = [{ state: entry.start, invocation: top }];
  let invocationCount = 1;
  let steps = 0;

  for (let position = 0; ; position++) {
    const symbol = symbols[position];
    const pending = arrivals.toReversed();
    const seen = new Set<number>();
    const begun = new Map<Automaton, Invocation>();
    let accepted: Item | undefined;
    let prefix = false;
    arrivals = [];

    const push = (previous: Item, edge: Edge, child?: Item): void => {
      steps++;
      pending.push({ state: edge.to, invocation: previous.invocation, previous, edge, child });
    };
    const call = (item: Item, edge: Edge, callee: Automaton): void => {
      let invocation = begun.get(callee);
      if (!invocation) {
        begun.set(callee, (invocation = { id: invocationCount++, position, callers: [] }));
        pending.push({ state: callee.start, invocation });
      }
      invocation.callers.push({ item, edge });
      if (invocation.empty) push(item, edge, invocation.empty);
    };
    const visit = (item: Item): void => {
      const { state, invocation } = item;
      if (state === entry.end) accepted = item;
      for (let index = state.edges.length - 1; index >= 0; index--) {
        const edge = state.edges[index]!;
        if (edge.kind === 'symbol' || edge.kind === 'garbage') prefix = true;
        if (edge.kind === 'symbol' && edge.symbol !== symbol) steps += MISS_STEPS;
        else push(item, edge);
      }
      if (state.edges.length > 0) return;
      if (invocation.position === position) invocation.empty = item;
      for (const caller of invocation.callers.toReversed()) push(caller.item, caller.edge, item);
    };

    // What lies below this mark on the stack took its symbol at the position before.
    let arrived = pending.length;
    for (let item = pending.pop(); item; item = pending.pop()) {
      if (steps > MAX_MATCH_STEPS) {
        throw illegal(`the grammar is too ambiguous: matching took over ${MAX_MATCH_STEPS} steps`, where, where.line);
      }
      const { edge } = item;
      const isArrival = pending.length < arrived;
      if (isArrival) arrived = pending.length;
      if (!isArrival && (edge?.kind === 'symbol' || edge?.kind === 'garbage')) arrivals.push(item);
      else if (edge?.kind === 'call' && !item.child) call(item.previous!, edge, edge.callee);
      else if (seen.size < seen.add(item.invocation.id * 2 ** 24 + item.state.id).size) visit(item);
    }
    if (symbol === undefined) return { accepted, prefix };
    if (arrivals.length === 0) return { prefix: false };
  }
}
