import { MAP_FORMAT, type Finding, type IvrMap, type MapEdge, type MapNode } from '#libs/map/format';
import { asks, phrasesOf, stateOf, wordsOf, type Ivr } from '#libs/simulator/ivr';
import { movesOf, stopsFrom, type Truth } from './truth.js';

/** The map that a perfect crawl would write. Its nodes bear the names of the states. */
export function trueMap({ ivr, expected }: Truth): IvrMap {
  const nodes: MapNode[] = [];
  const edges: MapEdge[] = [];
  for (const [id, state] of Object.entries(ivr.states)) {
    if (state.kind === 'fork') continue;
    nodes.push({ id, kind: state.kind, transcript: phrasesOf(state.say).map(wordsOf).join(' ') });
    if (state.kind === 'message') edges.push({ from: id, input: 'auto', to: state.next });
    for (const [input, next] of asks(state) ? movesOf(state) : []) {
      const onward = stateOf(ivr, next);
      for (const to of onward.kind === 'fork' ? onward.to : [next]) edges.push({ from: id, input, to });
    }
  }
  const paths = shortestPaths(ivr);
  const findings = expected.map(({ type, at: [name = ''], input }): Finding => {
    const path = [...(paths.get(name) ?? []), ...(input === undefined ? [] : [input])];
    return { type, severity: type === 'hidden-option' ? 'warning' : 'error', path };
  });
  const cost = { calls: 0, callSeconds: 0 };
  return {
    format: MAP_FORMAT,
    target: 'sip:ivr@127.0.0.1',
    complete: true,
    root: ivr.start,
    nodes,
    edges,
    findings,
    cost,
  };
}

/** The fewest inputs that reach each menu, input and end. */
export function shortestPaths(ivr: Ivr): Map<string, string[]> {
  const paths = new Map<string, string[]>(stopsFrom(ivr, ivr.start).map((name) => [name, []]));
  for (const [name, path] of paths) {
    const state = stateOf(ivr, name);
    for (const [input, next] of asks(state) ? movesOf(state) : []) {
      for (const stop of stopsFrom(ivr, next)) if (!paths.has(stop)) paths.set(stop, [...path, input]);
    }
  }
  return paths;
}
