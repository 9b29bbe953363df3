import { distanceBy, TOO_FAR, type Edge, type Network, type State } from './network.js';
import { joinTokens } from './symbols.js';

/** Work allowed for each search, with a share for each sample that is asked for. Listing can go round in circles. */
const LISTING_STEPS = 2000;
const COVERING_STEPS = 100_000;
const STEPS_PER_SAMPLE = 200;

/** The states to go back to when the rules under way end, and the fewest symbols that all of them still need. */
interface Returns {
  state: State;
  below?: Returns;
  distance: number;
}

/** The empty input is never among the inputs. */
export interface Listing {
  inputs: string[];
  complete: boolean;
}

/** Inputs in order of length. It stops as soon as it has more than `limit`. */
export function shortestInputs({ entry, mode }: Network, limit: number): Listing {
  type Path = { state: State; returns?: Returns; text: string; length: number };
  const byLength: (Path[] | undefined)[] = [];
  const inputs = new Set<string>();
  const seen = new Map<Returns | undefined, Set<string>>();
  let steps = LISTING_STEPS + limit * STEPS_PER_SAMPLE;
  let complete = true;

  function add(path: Path): void {
    steps -= 1 + (path.text.length >> 6);
    const least = path.length + path.state.distance + (path.returns?.distance ?? 0);
    if (least < TOO_FAR) (byLength[least] ??= []).push(path);
    else if (least < Infinity) complete = false;
  }

  function extend(path: Path, edge: Edge): void {
    if (edge.kind === 'garbage') complete = false;
    else if (edge.kind === 'call') add({ ...path, state: edge.callee.start, returns: onTop(edge.to, path.returns) });
    else if (edge.kind !== 'symbol') add({ ...path, state: edge.to });
    else {
      const text = joinTokens([path.text, edge.token ?? ''].filter(Boolean), mode);
      add({ state: edge.to, returns: path.returns, text, length: path.length + 1 });
    }
  }

  add({ state: entry.start, text: '', length: 0 });
  for (const paths of byLength) {
    for (let path = paths?.pop(); path; path = paths?.pop()) {
      if (steps < 0 || inputs.size > limit) return { inputs: [...inputs], complete: false };
      const { state, returns, text } = path;
      const visited = seen.get(returns) ?? new Set();
      seen.set(returns, visited);
      if (visited.size === visited.add(`${state.id} ${text}`).size) continue;
      for (const edge of state.edges.toReversed()) extend(path, edge);
      if (state.edges.length > 0) continue;
      if (returns) add({ ...path, state: returns.state, returns: returns.below });
      else if (text) inputs.add(text);
    }
  }
  return { inputs: [...inputs], complete: complete && inputs.size <= limit };
}

/** Short inputs that between them take every alternative once, those nearest the start of the grammar first. */
export function coveringInputs({ entry, mode }: Network, limit: number): string[] {
  type Approach = { returns?: Returns; tokens: string[]; length: number };
  const approaches = new Map<State, Approach>([[entry.start, { tokens: [], length: 0 }]]);
  const covered = new Set<Edge>();
  const inputs = new Set<string>();
  let steps = COVERING_STEPS + limit * STEPS_PER_SAMPLE;

  /** The tokens of the shortest way from a state to the end of its rule, and on through `returns`. */
  function finish(from: State, returns: Returns | undefined, taken?: Set<Edge>): string[] {
    const tokens: string[] = [];
    for (let at: Returns | undefined = onTop(from, returns); at && steps-- > 0;) {
      const edge: Edge | undefined = at.state.distance > 0 ? at.state.shortest : undefined;
      if (edge) taken?.add(edge);
      if (edge?.kind === 'symbol' && edge.token) tokens.push(edge.token);
      at = edge ? onTop(edge.to, at.below) : at.below;
      if (edge?.kind === 'call') at = onTop(edge.callee.start, at);
    }
    return tokens;
  }

  for (const [state, { returns, tokens, length }] of approaches) {
    for (const edge of state.edges) {
      if (steps-- < 0 || inputs.size >= limit) return [...inputs];
      if (edge.kind === 'garbage' || length + distanceBy(edge) + (returns?.distance ?? 0) >= TOO_FAR) continue;
      let taken: string[] = [];
      if (edge.kind === 'symbol' && edge.token) taken = [edge.token];
      if (edge.kind === 'call') {
        const { start } = edge.callee;
        if (!approaches.has(start)) approaches.set(start, { returns: onTop(edge.to, returns), tokens, length });
        taken = finish(start, undefined);
      }
      const after = taken.length > 0 ? [...tokens, ...taken] : tokens;
      steps -= after.length >> 3;
      if (!approaches.has(edge.to)) {
        approaches.set(edge.to, { returns, tokens: after, length: length + distanceBy(edge) - edge.to.distance });
      }
      if (taken.length === 0 || covered.has(edge)) continue;
      if (edge.kind === 'call') finish(edge.callee.start, undefined, covered);
      const input = joinTokens([...after, ...finish(edge.to, returns, covered)], mode);
      if (steps > 0) inputs.add(input);
    }
  }
  return [...inputs];
}

function onTop(state: State, below: Returns | undefined): Returns {
  return { state, below, distance: state.distance + (below?.distance ?? 0) };
}
