import type { InputMode } from '../grammar.js';
import { MAX_INPUT_SYMBOLS, MAX_PARTS } from './limits.js';
import type { Linked, Target } from './link.js';
import { childrenOf, tooManyParts, type Expansion, type Rule, type RuleSet, type Tag } from './rules.js';
import { isNamedKey, keysOf, symbolsOf } from './symbols.js';

/** A grammar as a recursive transition network: each rule is an automaton whose edges may call another. */
export interface Network {
  mode: InputMode;
  entry: Automaton;
  /** Where the grammar is, for errors. */
  where: { uri?: string; line?: number };
}

export interface Automaton {
  start: State;
  end: State;
}

export interface State {
  id: number;
  /** The preferred first. Each of them can lead to the end of the rule, and only the end has none. */
  edges: Edge[];
  /** The fewest symbols from here to the end of the rule (at most TOO_FAR), and the edge that begins them. */
  distance: number;
  shortest?: Edge;
}

export type Edge = { to: State } & (
  | { kind: 'skip' | 'garbage' }
  /** The first symbol of a token carries its spelling. */
  | { kind: 'symbol'; symbol: string; token?: string }
  | { kind: 'tag'; tag: Tag }
  | { kind: 'call'; callee: Automaton; target: Target }
);

export const TOO_FAR = MAX_INPUT_SYMBOLS + 1;

export function buildNetwork(linked: Linked, mode: InputMode, where: Network['where']): Network {
  const states: State[] = [];
  const automata = new Map<Rule, Automaton & { set: RuleSet }>();
  let parts = 0;

  function newState(): State {
    const state = { id: states.length, edges: [], distance: Infinity };
    states.push(state);
    return state;
  }

  function spend(count: number, set: RuleSet): void {
    parts += count;
    if (parts > MAX_PARTS) throw tooManyParts(set, where.line);
  }

  function call(target: Target, from: State, to: State): void {
    const callee = automata.get(target.rule) ?? { start: newState(), end: newState(), set: target.set };
    automata.set(target.rule, callee);
    from.edges.push({ kind: 'call', callee, target, to });
  }

  function chain<T>(items: T[], from: State, to: State, link: (item: T, from: State, to: State) => void): void {
    if (items.length === 0) from.edges.push({ kind: 'skip', to });
    items.reduce((at, item, index) => {
      const next = index === items.length - 1 ? to : newState();
      link(item, at, next);
      return next;
    }, from);
  }

  function addToken(text: string, set: RuleSet, from: State, to: State): void {
    if ((set.mode ?? (isNamedKey(text) ? 'dtmf' : 'voice')) !== mode) return;
    const spelling = mode === 'dtmf' ? keysOf(text) : text;
    if (spelling === undefined) return;
    const symbols = symbolsOf(spelling, mode);
    // Punctuation has no symbols, and is work all the same.
    spend(Math.max(symbols.length - 1, text.length >> 5), set);
    chain(symbols, from, to, (symbol, at, next) => {
      at.edges.push({ kind: 'symbol', symbol, token: at === from ? spelling : undefined, to: next });
    });
  }

  function addRepeat(expansion: Expansion & { kind: 'repeat' }, set: RuleSet, from: State, to: State): void {
    // SRGS 2.5: any number of repeats of nothing but tags counts as one.
    const most = holdsOnlyTags(expansion) ? Math.min(expansion.max, 1) : expansion.max;
    const least = Math.min(expansion.min, most);
    let at = from;
    for (let count = 0; count < (most === Infinity ? least : most); count++) {
      const next = newState();
      add(expansion.item, set, at, next);
      if (count >= least) at.edges.push({ kind: 'skip', to });
      at = next;
    }
    if (most === Infinity) {
      const loop = newState();
      at.edges.push({ kind: 'skip', to: loop });
      add(expansion.item, set, loop, loop);
      at = loop;
    }
    at.edges.push({ kind: 'skip', to });
  }

  function add(expansion: Expansion, set: RuleSet, from: State, to: State): void {
    spend(1, set);
    switch (expansion.kind) {
      case 'token':
        return addToken(expansion.text, set, from, to);
      case 'tag':
        return void from.edges.push({ kind: 'tag', tag: expansion, to });
      case 'reference':
        return call(linked.targets.get(expansion)!, from, to);
      case 'sequence':
        return chain(expansion.items, from, to, (item, at, next) => add(item, set, at, next));
      case 'choice':
        return expansion.items.forEach((item) => add(item, set, from, to));
      case 'repeat':
        return addRepeat(expansion, set, from, to);
      case 'garbage': {
        const loop = newState();
        from.edges.push({ kind: 'skip', to: loop });
        loop.edges.push({ kind: 'skip', to }, { kind: 'garbage', to: loop });
      }
    }
  }

  const entry = { start: newState(), end: newState() };
  for (const target of linked.entries) call(target, entry.start, entry.end);
  // The map grows as it is walked, so a long chain of rules needs no recursion.
  for (const [rule, { set, start, end }] of automata) add(rule.body, set, start, end);
  measure(states, [entry, ...automata.values()]);
  for (const state of states) state.edges = state.edges.filter((edge) => distanceBy(edge) < Infinity);
  return { mode, entry, where };
}

const onlyTags = new WeakMap<Expansion, boolean>();

function holdsOnlyTags(expansion: Expansion): boolean {
  const { kind } = expansion;
  if (kind === 'token' || kind === 'reference' || kind === 'garbage') return false;
  const result = onlyTags.get(expansion) ?? childrenOf(expansion).every(holdsOnlyTags);
  onlyTags.set(expansion, result);
  return result;
}

/** The fewest symbols to the end of the rule by way of this edge. */
export function distanceBy(edge: Edge): number {
  if (edge.kind === 'call') return edge.callee.start.distance + edge.to.distance;
  return edge.to.distance + (edge.kind === 'symbol' || edge.kind === 'garbage' ? 1 : 0);
}

/** Sets each state's distance, by Knuth's generalisation of Dijkstra's algorithm. Dead states stay at infinity. */
function measure(states: State[], automata: Automaton[]): void {
  type Way = { from: State; edge?: Edge };
  const dependents: Way[][] = states.map(() => []);
  for (const from of states) {
    for (const edge of from.edges) {
      dependents[edge.to.id]!.push({ from, edge });
      if (edge.kind === 'call') dependents[edge.callee.start.id]!.push({ from, edge });
    }
  }
  const byDistance: (Way[] | undefined)[] = [automata.map(({ end }) => ({ from: end }))];
  for (const [distance, ways = []] of byDistance.entries()) {
    for (const { from, edge } of ways) {
      if (from.distance < Infinity) continue;
      from.distance = distance;
      from.shortest = edge;
      for (const way of dependents[from.id]!) {
        const through = distanceBy(way.edge!);
        if (through < Infinity) (byDistance[Math.min(through, TOO_FAR)] ??= []).push(way);
      }
    }
  }
}
