import type { Finding, IvrMap, MapEdge, MapNode } from '#libs/map/format';
import { asks, mannersAt, phrasesOf, stateOf, wordsOf, type AskingState, type Ivr } from '#libs/simulator/ivr';
import { spokenWords } from '#libs/simulator/virtual-sounds';
import { FAULT_TYPES, movesOf, stopsAfter, stopsFrom, type ExpectedFinding, type Truth } from './truth.js';

/** Every difference between a crawled map and the truth, in plain words. A right map has none. */
export function judge(map: IvrMap, truth: Truth): string[] {
  return [
    ...new GraphComparison(map, truth.ivr).differences(),
    ...truth.expected.flatMap((expected) => judgeExpected(map, truth.ivr, expected)),
    ...falseFindings(map, truth),
  ];
}

/** The findings of the seven fault types that the IVR does not deserve. */
export function falseFindings(map: IvrMap, truth: Truth): string[] {
  return map.findings
    .filter((finding) => FAULT_TYPES.some((type) => type === finding.type))
    .filter((finding) => !truth.expected.some((expected) => reports(truth.ivr, finding, expected)))
    .map((finding) => `false finding: ${finding.type} at [${finding.path.join(' ')}]`);
}

function reports(ivr: Ivr, { type, path }: Finding, { at, input, ...expected }: ExpectedFinding): boolean {
  if (type !== expected.type || (input !== undefined && path.at(-1) !== input)) return false;
  return stopsAfter(ivr, input === undefined ? path : path.slice(0, -1)).some((name) => at.includes(name));
}

function judgeExpected(map: IvrMap, ivr: Ivr, expected: ExpectedFinding): string[] {
  const { type, at, input, optional } = expected;
  const count = map.findings.filter((finding) => reports(ivr, finding, expected)).length;
  const fault = `${type}${input === undefined ? '' : ` on ${input}`} at ${at.join(', ')}`;
  if (count === 0 && !optional) return [`not reported: ${fault}`];
  // Two wordings can disagree about several options, and each may have its finding.
  return count > 1 && type !== 'conflicting-prompts' ? [`reported ${count} times: ${fault}`] : [];
}

/** Walks the IVR and the map side by side, pairing each menu or input with the node that the same inputs reach. */
class GraphComparison {
  private readonly found: string[] = [];
  private readonly nodes: Map<string, MapNode>;
  private readonly edgesFrom = new Map<string, MapEdge[]>();
  private readonly pairs = new Map<string, { node: MapNode; state: AskingState }>();
  private readonly stateOfNode = new Map<MapNode, string>();

  constructor(
    private readonly map: IvrMap,
    private readonly ivr: Ivr,
  ) {
    this.nodes = new Map(map.nodes.map((node) => [node.id, node]));
    for (const edge of map.edges) this.edgesFrom.set(edge.from, [...this.edges(edge.from), edge]);
  }

  differences(): string[] {
    this.compare('the start', this.ivr.start, [this.map.root]);
    for (const [name, { node, state }] of this.pairs) {
      for (const [input, next] of movesOf(state)) {
        this.compare(`${input} at ${name}`, next, this.targets(node.id, input));
      }
    }
    for (const [name, { node, state }] of this.pairs) this.checkOtherEdges(name, state, node);
    for (const [name, state] of Object.entries(this.ivr.states)) {
      if (asks(state) && !this.pairs.has(name)) this.found.push(`${state.kind} ${name} is missing`);
    }
    for (const node of this.map.nodes) this.checkNode(node);
    return this.found;
  }

  private compare(move: string, next: string, targets: string[]): void {
    const reached = this.mapStops(targets);
    const stops = stopsFrom(this.ivr, next);
    const missed = stops.filter((name) => !reached.some((node) => this.isAt(node, name)) && !this.pair(name, reached));
    const extra = reached.filter((node) => !stops.some((name) => this.isAt(node, name)));
    if (missed.length === 0 && extra.length === 0) return;
    const truly = stops.map((name) => `${name} (${stateOf(this.ivr, name).kind})`).join(' or ');
    const mapped = reached.map((node) => this.describe(node)).join(' or ');
    this.found.push(`${move} leads to ${truly}; the map ${mapped ? `says ${mapped}` : 'has no way on'}`);
  }

  /** Gives a state that has no node yet the one among those reached whose words are nearest. */
  private pair(name: string, reached: MapNode[]): boolean {
    const state = stateOf(this.ivr, name);
    if (!asks(state) || this.pairs.has(name)) return false;
    const said = new Set(phrasesOf(state.say).flatMap((phrase) => spokenWords(wordsOf(phrase))));
    const shared = (node: MapNode): number => spokenWords(node.transcript ?? '').filter((w) => said.has(w)).length;
    const fitting = reached.filter((node) => node.kind === state.kind).sort((a, b) => shared(b) - shared(a));
    const node = fitting.find((candidate) => !this.stateOfNode.has(candidate));
    if (!node) {
      if (fitting[0]) this.found.push(`${name} is merged with ${this.describe(fitting[0])}`);
      return false;
    }
    this.pairs.set(name, { node, state });
    this.stateOfNode.set(node, name);
    return true;
  }

  /** `timeout` and `invalid` may show the menu starting again, or giving up. */
  private checkOtherEdges(name: string, state: AskingState, node: MapNode): void {
    const moves = movesOf(state);
    const { tries, givesUpTo } = mannersAt(this.ivr, state);
    const givesUp = (stop: MapNode): boolean =>
      givesUpTo === null ? stop.kind === 'hangup' : stopsFrom(this.ivr, givesUpTo).some((to) => this.isAt(stop, to));
    for (const { input, to } of this.edges(node.id)) {
      if (moves.has(input)) continue;
      if (input !== 'timeout' && input !== 'invalid') {
        this.found.push(`${input} at ${name} is not accepted; the map has an edge for it`);
        continue;
      }
      const wrong = this.mapStops([to]).find((stop) => stop !== node && !(tries !== 'unlimited' && givesUp(stop)));
      if (wrong) this.found.push(`${input} at ${name} never leads to ${this.describe(wrong)}`);
    }
  }

  private checkNode(node: MapNode): void {
    const edges = this.edges(node.id);
    for (const { to } of edges) if (!this.nodes.has(to)) this.found.push(`an edge leads to ${to}, which is no node`);
    if (node.kind === 'menu' || node.kind === 'input') {
      if (!this.stateOfNode.has(node)) this.found.push(`${this.describe(node)} is a duplicate or is invented`);
    } else if (node.kind === 'message') {
      if (edges.length !== 1 || edges[0]?.input !== 'auto') {
        this.found.push(`${this.describe(node)} must have one edge, and that one auto`);
      }
    } else if (edges.length > 0) this.found.push(`${this.describe(node)} is an end, but an edge leaves it`);
  }

  private isAt(node: MapNode, name: string): boolean {
    const state = stateOf(this.ivr, name);
    return asks(state) ? this.stateOfNode.get(node) === name : node.kind === state.kind;
  }

  private mapStops(ids: string[]): MapNode[] {
    const passed = new Set(ids);
    const stops: MapNode[] = [];
    for (const id of passed) {
      const node = this.nodes.get(id);
      if (node?.kind === 'message') for (const next of this.targets(id, 'auto')) passed.add(next);
      else if (node) stops.push(node);
    }
    return stops;
  }

  private edges(id: string): MapEdge[] {
    return this.edgesFrom.get(id) ?? [];
  }

  private targets(id: string, input: string): string[] {
    return this.edges(id).flatMap((edge) => (edge.input === input ? [edge.to] : []));
  }

  private describe(node: MapNode): string {
    const name = this.stateOfNode.get(node);
    return `${node.id} (${node.kind} ${name ?? JSON.stringify((node.transcript ?? '').slice(0, 60))})`;
  }
}
