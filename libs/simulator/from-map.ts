import type { IvrMap, MapEdge, MapNode } from '#libs/map/format';
import { isSpoken } from '#libs/map/inputs';
import type { AskingState, Ivr, IvrManners, IvrState, Prompt } from './ivr.js';

export interface FromMapOptions {
  /** The 8 kHz samples of a node's `audio`, if they are to be had. Otherwise its transcript is synthesised. */
  audio?: (path: string) => Int16Array | undefined;
  /** The value that each input wants, by name. An input that is not named here takes any value. */
  answers?: Readonly<Record<string, string>>;
}

const KEYS = /^[\d*#A-D]+$/;
const ANSWER = /^\{(.*)\}$/s;
/** A sentence, or as many words of a longer one as the synthesiser takes in its stride. */
const SENTENCE = /\S.{0,399}?(?:[.?!](?=\s)|$)|\S.{0,399}(?=\s)|\S{1,400}/gs;
/** A fork's round of turns stays about this short, so that a few calls meet each of its ways. */
const MOST_TURNS_FOR_ONE_WAY = 4;
/** A map can hold any number; these keep a menu from spinning, and a timer from overflowing. */
const WAIT_MS = { least: 100, most: 600_000 };

/** The IVR that a map describes. Its states bear the ids of the nodes. */
export function ivrFromMap(map: IvrMap, options: FromMapOptions = {}): Ivr {
  if (!map.nodes.some((node) => node.id === map.root)) {
    throw new Error(
      `The map starts at the node ${JSON.stringify(map.root)}, but has no such node. ` +
        'Its crawl may have stopped before it heard anything: crawl again, or correct "root".',
    );
  }
  return { start: map.root, states: new MapReader(map, options).states() };
}

class MapReader {
  private readonly nodes: Map<string, MapNode>;
  private readonly edgesFrom = new Map<string, MapEdge[]>();
  private readonly added = new Map<string, IvrState>();

  constructor(
    map: IvrMap,
    private readonly options: FromMapOptions,
  ) {
    this.nodes = new Map(map.nodes.map((node) => [node.id, node]));
    for (const { id } of map.nodes) this.edgesFrom.set(id, []);
    for (const edge of map.edges) this.edgesFrom.get(edge.from)?.push(edge);
  }

  states(): Record<string, IvrState> {
    const states = [...this.nodes.values()].map((node): [string, IvrState] => [node.id, this.stateOf(node)]);
    return Object.fromEntries([...states, ...this.added]);
  }

  private stateOf(node: MapNode): IvrState {
    const say = this.promptOf(node);
    switch (node.kind) {
      case 'menu':
      case 'input':
        return this.askingState(node, say);
      case 'message':
        return { kind: 'message', say, manners: this.mannersOf(node), next: this.follow(node, 'auto') };
      case 'transfer':
        return { kind: 'transfer', say, to: 'ringing' };
      case 'hangup':
      case 'voicemail':
      case 'silence':
        return { kind: node.kind, say };
    }
  }

  private askingState(node: MapNode, say: Prompt): AskingState {
    const inputs = [...new Set(this.edges(node).map(({ input }) => input))];
    const accepted = inputs.filter(
      (input) => KEYS.test(input) || isSpoken(input) || (input === 'timeout' && this.timeoutMovesOn(node)),
    );
    const [wording] = node.otherWordings ?? [];
    const asking = {
      say,
      ...(wording && { sayAgain: sentences(wording) }),
      keys: Object.fromEntries(accepted.map((input) => [input, this.follow(node, input)])),
      manners: { ...this.reactions(node), ...this.mannersOf(node) },
    };
    const answers = new Map(Object.entries(this.options.answers ?? {}));
    const names = inputs.flatMap((input) => ANSWER.exec(input)?.[1] ?? []);
    if (node.kind === 'menu' && names.length === 0) return { kind: 'menu', ...asking };
    const name = names.find((known) => answers.has(known)) ?? names[0] ?? node.asksFor ?? 'value';
    return { kind: 'input', name, value: answers.get(name), next: this.follow(node, `{${name}}`), ...asking };
  }

  /** Rather than the menu starting again, or giving up after several tries. */
  private timeoutMovesOn(node: MapNode): boolean {
    const { tries = 1, givesUpTo } = node.manners ?? {};
    const givesUp = this.edges(node, 'timeout').every(({ to }) => to === givesUpTo);
    return !this.onTheWayBack(node, 'timeout') && !(tries > 1 && givesUp);
  }

  /** What the `timeout` and `invalid` edges tell of the menu's manners. */
  private reactions(node: MapNode): Partial<IvrManners> {
    const noInputPrompt = this.onTheWayBack(node, 'timeout') ?? [];
    const wrongKeyPrompt = this.onTheWayBack(node, 'invalid');
    const away = this.edges(node, 'invalid').find(({ to }) => !this.leadsBack(to, node));
    return {
      noInputPrompt,
      ...(wrongKeyPrompt && { wrongKeyPrompt, wrongKey: wrongKeyPrompt.length > 0 ? 'message' : 'restart' }),
      ...(away && { givesUpTo: this.known(away.to), givingUpPrompt: [] }),
      ...(away && !wrongKeyPrompt && { tries: 1, wrongKeyPrompt: [] }),
    };
  }

  private mannersOf({ manners = {} }: MapNode): Partial<IvrManners> {
    const { bargeIn, timeoutMs, digitWaitMs, poundEndsEntry, tries, givesUpTo } = manners;
    const bounded = (waitMs: number): number => Math.max(WAIT_MS.least, Math.min(WAIT_MS.most, waitMs));
    return {
      ...(bargeIn !== undefined && { bargeIn: bargeIn ? 'yes' : 'no' }),
      ...(timeoutMs !== undefined && { timeoutMs: bounded(timeoutMs) }),
      // A crawl learns of this wait by sitting through it after an ordinary key.
      ...(digitWaitMs !== undefined && digitWaitMs > 0 && { digitWaitMs: bounded(digitWaitMs), alwaysWaits: true }),
      ...(poundEndsEntry !== undefined && { poundEndsEntry }),
      ...(tries !== undefined && { tries: Math.max(1, tries) }),
      ...(givesUpTo !== undefined && { givesUpTo: this.known(givesUpTo), givingUpPrompt: [] }),
    };
  }

  /** What is said between an input and the same menu again; undefined if it does not come back. */
  private onTheWayBack(node: MapNode, input: string): Prompt | undefined {
    const back = this.edges(node, input).find(({ to }) => this.leadsBack(to, node));
    return back && this.passage(back.to).flatMap((passed) => (passed === node ? [] : this.promptOf(passed)));
  }

  private leadsBack(id: string, node: MapNode): boolean {
    return this.passage(id).at(-1) === node;
  }

  /** The nodes from this one up to the first that is no message. */
  private passage(id: string): MapNode[] {
    const passed = new Set<MapNode>();
    let node = this.nodes.get(id);
    while (node && !passed.has(node)) {
      passed.add(node);
      const onward = node.kind === 'message' ? this.edges(node, 'auto')[0] : undefined;
      node = onward && this.nodes.get(onward.to);
    }
    return [...passed];
  }

  /** The state that an input leads to: a fork if it was seen to lead to several, about as often as it did. */
  private follow(node: MapNode, input: string): string {
    const edges = this.edges(node, input);
    if (edges.length <= 1) return this.known(edges[0]?.to);
    const mostSeen = edges.reduce((most, { seen = 1 }) => Math.max(most, seen), MOST_TURNS_FOR_ONE_WAY);
    const to = Array.from({ length: MOST_TURNS_FOR_ONE_WAY }, (_, round) =>
      edges.filter(({ seen = 1 }) => round === 0 || (seen / mostSeen) * MOST_TURNS_FOR_ONE_WAY > round),
    ).flatMap((round) => round.map((edge) => this.known(edge.to)));
    return this.add(`${JSON.stringify(input)} at ${node.id}`, { kind: 'fork', by: 'turn', to });
  }

  /** An unfinished map stops short in places. The caller is told so, lest it pass for a fault. */
  private known(id: string | undefined): string {
    if (id !== undefined && this.nodes.has(id)) return id;
    return this.add('unmapped', { kind: 'hangup', say: ['The map ends here. Goodbye.'] });
  }

  private add(wanted: string, state: IvrState): string {
    let name = wanted;
    while (this.nodes.has(name)) name += '+';
    this.added.set(name, state);
    return name;
  }

  private edges(node: MapNode, input?: string): MapEdge[] {
    return (this.edgesFrom.get(node.id) ?? []).filter((edge) => input === undefined || edge.input === input);
  }

  private promptOf({ transcript = '', audio }: MapNode): Prompt {
    const recording = audio === undefined ? undefined : this.options.audio?.(audio);
    return recording?.length ? [{ text: transcript, recording }] : sentences(transcript);
  }
}

const sentences = (text: string): string[] => text.replace(/\s+/g, ' ').trim().match(SENTENCE) ?? [];
