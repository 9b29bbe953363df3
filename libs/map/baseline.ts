import type { IvrMap, MapEdge, MapNode } from './format.js';
import { DIAL, TIMEOUT } from './inputs.js';
import type { Knowledge } from './knowledge.js';
import type { End, Place } from './place.js';
import { matchEnding } from './script.js';
import { scriptOf, utter, type Utterance } from './utterance.js';
import { isMute } from './wording.js';

/** A map, arranged for following its edges. */
export class MapWalker {
  private readonly nodes: Map<string, MapNode>;
  private readonly edges = new Map<string, MapEdge[]>();

  private readonly announcers = new Map<string, MapNode[]>();

  constructor(readonly map: IvrMap) {
    this.nodes = new Map(map.nodes.map((node) => [node.id, node]));
    for (const edge of map.edges) {
      this.edges.set(edge.from, [...this.edgesFrom(edge.from), edge]);
      const from = this.nodes.get(edge.from);
      if (from?.kind === 'message') this.announcers.set(edge.to, [...this.messagesBefore(edge.to), from]);
    }
  }

  edgesFrom(id: string): MapEdge[] {
    return this.edges.get(id) ?? [];
  }

  messagesBefore(id: string): MapNode[] {
    return this.announcers.get(id) ?? [];
  }

  /** The nodes from this one up to the first that is not a message. */
  passage(id: string): MapNode[] {
    const passed = new Set<MapNode>();
    for (let node = this.nodes.get(id); node && !passed.has(node);) {
      passed.add(node);
      const next = node.kind === 'message' ? this.edgesFrom(node.id)[0] : undefined;
      node = next && this.nodes.get(next.to);
    }
    return [...passed];
  }

  /** Where an edge leaves the caller. */
  stopAfter(id: string): MapNode | undefined {
    return this.passage(id).at(-1);
  }
}

const walkers = new WeakMap<IvrMap, MapWalker>();

export function walkerOf(map: IvrMap): MapWalker {
  const walker = walkers.get(map) ?? new MapWalker(map);
  walkers.set(map, walker);
  return walker;
}

export function saidIn(text = ''): Utterance {
  return utter([{ sound: '', startMs: 0, endMs: 0, words: text.split(/\s+/).filter(Boolean) }]);
}

/** What the baseline knows of a menu that still says the same. */
export interface Prior {
  node: MapNode;
  /** The token of the place's first wording at which the baseline's prompt begins. */
  from: number;
  /** The inputs that led somewhere else. */
  inputs: string[];
}

interface Counterpart {
  node?: MapNode;
  prior?: Prior;
}

const counterparts = new WeakMap<Place, Counterpart>();

/** The baseline's node for a place: one that its parent led to and that says the same, or else the one on the same input. */
function counterpartOf(baseline: MapWalker, place: Place): Counterpart {
  const kept = counterparts.get(place);
  if (kept) return kept;
  const said = place.wordings[0]?.said;
  if (!place.entry || !said) return {};
  const { from, input } = place.entry;
  const parent = counterpartOf(baseline, from).node;
  const edges = input === DIAL ? [{ input, to: baseline.map.root }] : parent ? baseline.edgesFrom(parent.id) : [];
  const same = edges.filter((edge) => edge.input === input);
  const found: Counterpart = { node: same[0] && baseline.stopAfter(same[0].to) };
  for (const edge of [...same, ...edges]) {
    const node = baseline.stopAfter(edge.to);
    if (!node?.transcript || (node.kind !== 'menu' && node.kind !== 'input')) continue;
    const match = matchEnding(said, scriptOf(saidIn(node.transcript)));
    const start = match && said.tokens.length - match.length;
    if (start === undefined || start > (place.wordings[0]?.coreFrom ?? 0)) continue;
    const leadsOn = ({ input, to }: MapEdge): boolean =>
      input !== 'invalid' && !input.startsWith('{') && (input !== TIMEOUT || baseline.stopAfter(to) !== node);
    found.node = node;
    found.prior = {
      node,
      from: start,
      inputs: baseline
        .edgesFrom(node.id)
        .filter(leadsOn)
        .map((edge) => edge.input),
    };
    break;
  }
  counterparts.set(place, found);
  return found;
}

export function priorOf({ settings }: Knowledge, place: Place): Prior | undefined {
  return settings.baseline && counterpartOf(walkerOf(settings.baseline), place).prior;
}

/** Whether the baseline has an input leading to this very menu, or to an end of this kind. */
export function ledThereBefore(known: Knowledge, place: Place, input: string, to: Place | End): boolean {
  const { baseline } = known.settings;
  const prior = priorOf(known, place);
  if (!baseline || !prior) return false;
  const walker = walkerOf(baseline);
  const stops = walker
    .edgesFrom(prior.node.id)
    .flatMap((edge) => (edge.input === input ? walker.stopAfter(edge.to) : []));
  if (to.kind !== 'place') return stops.some((stop) => stop?.kind === to.kind);
  if (isMute(to)) return stops.some((stop) => stop?.kind === 'silence');
  const there = priorOf(known, to.echoOf ?? to);
  return there !== undefined && stops.includes(there.node);
}
