import { differences } from '#libs/map/diff';
import { asConfigured } from '#libs/map/draw';
import { MAP_FORMAT, type Finding, type IvrMap, type LeftAlone, type MapEdge, type MapNode } from '#libs/map/format';
import { isAnswer, isKeys, KEYS, TIMEOUT } from '#libs/map/inputs';
import { TOO_DEEP } from '#libs/map/permission';
import { maskAnswers } from '../secrets.js';
import { documentFaults } from './document-faults.js';
import { isRefusal, type Arrival, type Graph, type State } from './graph.js';
import { isDeadEnd, menuFaults } from './menu-faults.js';
import { INVALID, MOST_SAMPLES, RECORDING, takerOf, type Answers, type Move } from './moves.js';
import { Sources } from './sources.js';

export const UNSTEADY = 'The way to it did not lead there again.';
const SAMPLED = `Its grammar takes over ${MOST_SAMPLES} phrases, and only some were tried. Add others with --say.`;
const SEVERITIES = ['error', 'warning', 'note'];
/** The fields that can hold an application's own words. */
const WORDY = new Set('transcript otherWordings label message advice destination document asksFor'.split(' '));

/** The graph as nodes and edges. What is said on the way to a menu is a message of its own. */
class Chart {
  readonly nodes: MapNode[] = [];
  readonly edges: MapEdge[] = [];
  readonly drawn = new Map<State, MapNode>();
  readonly root: string;

  constructor(
    graph: Graph,
    private readonly sources: Sources,
  ) {
    this.root = graph.openings.map((arrival) => this.arrive(arrival, []))[0] ?? '';
    for (const [state, node] of this.drawn) this.leave(state, node);
  }

  private add(node: Omit<MapNode, 'id'>): MapNode {
    const added = { id: `n${this.nodes.length + 1}`, ...node };
    this.nodes.push(added);
    return added;
  }

  private arrive({ to, scene }: Omit<Arrival, 'seen'>, path: string[]): string {
    const message = scene.lead ? this.add({ kind: 'message', transcript: scene.lead, path }) : undefined;
    const { id } = this.nodeOf(to);
    if (message) this.edges.push({ from: message.id, input: 'auto', to: id });
    return message?.id ?? id;
  }

  private nodeOf(state: State): MapNode {
    const { scene, offer, path, wordings } = state;
    const known = this.drawn.get(state);
    if (known) return known;
    const kind = kindOf(state);
    const node = this.add({
      kind,
      transcript: scene.body || undefined,
      language: scene.language,
      path,
      source: this.sources.of(scene.place),
      destination: scene.transfer?.destination,
      asksFor: kind === 'input' ? (offer.question?.name ?? 'recording') : undefined,
    });
    this.drawn.set(state, node);
    if (!scene.request || kind === 'silence') return node;
    const others = [...wordings].filter((words) => words !== scene.body);
    if (others.length > 0) node.otherWordings = others;
    node.options = offer.options.map(({ key = '', label }) => ({ key, label }));
    node.manners = { bargeIn: scene.bargeIn, timeoutMs: scene.request.timeoutMs, tries: state.giveUp?.tries };
    return node;
  }

  private leave(state: State, node: MapNode): void {
    if (node.kind !== 'menu' && node.kind !== 'input') return;
    const { scene, offer, exits, giveUp } = state;
    const rejected = KEYS.filter((key) => scene.request && !offer.question && !takerOf(scene.request.grammars, key));
    let invalid = exits.get(INVALID)?.[0];
    const link = (input: string, arrival: Arrival, move?: Move): void => {
      const to = this.arrive(arrival, [...state.path, input]);
      const label = move?.option?.label || move?.taker?.label;
      this.edges.push({ from: node.id, input, to, label, seen: arrival.seen });
    };
    for (const move of offer.moves.filter(({ input }) => input !== INVALID)) {
      for (const arrival of exits.get(move.input) ?? []) {
        if (!isRefusal(state, move, arrival) || (isAnswer(move.input) && arrival.to !== state))
          link(move.input, arrival, move);
        else {
          invalid ??= arrival;
          if (isKeys(move.input)) rejected.push(move.input);
        }
      }
    }
    if (invalid) link(INVALID, invalid);
    if (scene.request) node.rejectedKeys = [...new Set(rejected)].sort();
    const last = giveUp && (giveUp.to.scene.kind === 'end' ? this.drawn.get(giveUp.to) : this.nodeOf(giveUp.to));
    if (node.manners) node.manners.givesUpTo = last?.id;
  }
}

function kindOf(state: State): MapNode['kind'] {
  const { kind } = state.scene;
  if (kind === 'record') return state.exits.has(RECORDING) ? 'input' : 'voicemail';
  if (kind !== 'collect') return kind === 'end' ? 'hangup' : 'transfer';
  return isDeadEnd(state) ? 'silence' : state.offer.question ? 'input' : 'menu';
}

export function drawMap(graph: Graph, facts: Pick<IvrMap, 'startedAt' | 'cost' | 'stoppedBy'>): IvrMap {
  const { settings } = graph;
  const sources = new Sources([...graph.documents.keys()][0] ?? graph.states[0]?.scene.place.document ?? '');
  const { nodes, edges, root, drawn } = new Chart(graph, sources);
  const leftAlone = [...drawn].flatMap(([state, { id }]) => leftAloneAt(state, id));
  const stoppedBy = facts.stoppedBy ?? whyShort(graph, leftAlone);
  const complete = stoppedBy === undefined;
  const { startedAt, cost } = facts;
  const { target } = settings;
  const head = { format: MAP_FORMAT, target, startedAt, complete, stoppedBy } as const;
  const map = masked<IvrMap>({ ...head, root, nodes, edges, findings: [], leftAlone, cost }, graph.answers);
  const located = [...documentFaults(graph, complete), ...menuFaults(graph, (state) => drawn.get(state)?.id ?? '')].map(
    ({ state, place, ...finding }): Finding => ({
      ...finding,
      message: sources.shorten(finding.message),
      node: state && drawn.get(state)?.id,
      source: sources.of(place),
    }),
  );
  const changes = settings.baseline && nodes.length > 0 ? differences(settings.baseline, map) : [];
  const sourceOf = (id: string): Finding['source'] => map.nodes.find((node) => node.id === id)?.source;
  map.findings = [
    ...masked(located, graph.answers),
    ...changes.map((change): Finding => ({ ...change, severity: 'error', source: sourceOf(change.node) })),
  ]
    .map((finding) => asConfigured(finding, settings))
    .sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
  return map;
}

function masked<Data>(data: Data, answers: Answers): Data {
  if (Object.keys(answers).length === 0) return data;
  const mask = (value: unknown): unknown =>
    typeof value === 'string' ? maskAnswers(value, answers) : Array.isArray(value) ? value.map(mask) : value;
  return JSON.parse(JSON.stringify(data, (key, value: unknown) => (WORDY.has(key) ? mask(value) : value))) as Data;
}

function leftAloneAt({ scene, offer, path, leftAlone, exits }: State, node: string): LeftAlone[] {
  if (scene.transfer) return [];
  const reasons = new Map<string, string[]>(offer.isSampled ? [[SAMPLED, []]] : []);
  for (const [input, reason] of leftAlone) {
    if (!exits.has(input)) reasons.set(reason, [...(reasons.get(reason) ?? []), input]);
  }
  return [...reasons].map(([reason, inputs]) => ({ node, path, inputs: inputs.sort(), reason }));
}

function whyShort({ settings, states, diagnostics }: Graph, leftAlone: readonly LeftAlone[]): string | undefined {
  const { budgets, start } = settings;
  if (leftAlone.some(({ reason, inputs }) => reason === TOO_DEEP && inputs.some((input) => input !== TIMEOUT))) {
    return `Some menus lie more than ${budgets.depth} inputs deep. Raise --max-depth.`;
  }
  const unsteady = leftAlone.find(({ reason }) => reason === UNSTEADY);
  if (unsteady) return `The path ${unsteady.path.join(' ') || 'to the first menu'} gave no steady result.`;
  if ([...diagnostics.values()].some(({ diagnostic: { type, event } }) => type === 'refused-fetch' && event)) {
    return 'A part of the application lies outside its origin or folder. Add that with --allow-fetch.';
  }
  const taken = states.reduce((most, { path }) => Math.max(most, path.length), 0);
  if (taken >= start.length) return undefined;
  return `The path to start from (${start.join(' ')}) leads nowhere at ${start[taken]}. Check it against the map.`;
}
