import type { EndKind } from './turn.js';
import type { Script } from './script.js';
import type { Utterance } from './utterance.js';

/*
 * A crawl grows a tree of places, one for each path that leads to a prompt that waits. Only a way back, or a reply to a
 * wrong key, points at a place that exists already. Two places that sound alike stay two until lookalikes.ts finds that
 * they also behave alike, so nothing is ever merged that must be split again later.
 */

/** One way in which a place's prompt is spoken. Offsets count tokens of `said`. */
export interface Wording {
  said: Utterance;
  /** Where the first option or request begins. */
  coreFrom: number;
  /** From here on it is the same on every replay. What comes before may be a greeting or an error message. */
  fixedFrom: number;
  /** The earliest point from which it was replayed. */
  shownFrom: number;
  replayed: boolean;
  /** The calls that heard it to its end. */
  hearings: Stretch[];
  /** The input that brought it on, and where. */
  after: { place: Place; input: string };
}

/** Part of a call. */
export interface Stretch {
  call: string;
  startMs: number;
  endMs: number;
}

export interface End {
  kind: EndKind;
  /** The IVR hung up while it was speaking or offering something. */
  midPrompt: boolean;
  destination?: string;
}

/** One reply that was heard at a place: what it says first, and where it leaves the caller. */
export interface Outcome {
  to: Place | End;
  /** What is said before the wording; for an end, all that is said. */
  lead: Utterance;
  wording?: Wording;
  /** The token of the wording at which it starts. */
  from: number;
  /** The lead and the wording together. */
  script: Script;
}

/** One time that an input was tried. */
export interface Sighting extends Stretch {
  /** `ignored` during the prompt, `unanswered` in silence; `surprise` is a reply that could not be placed. */
  result: Outcome | 'ignored' | 'unanswered' | 'gave-up' | 'surprise';
  /** Nothing but the input can explain the reply. */
  trusted: boolean;
  /** The call came straight here, with no wrong input on the way. */
  clean: boolean;
  /** Wrong inputs at this place just before. */
  strikes: number;
  latencyMs: number;
  pound: boolean;
  /** The reply was heard to its end. */
  full: boolean;
  /** How many like it this one stands for. */
  times: number;
  /** For a surprise: what it would teach, should it prove to be the IVR giving up. */
  giveUp?: GiveUp;
}

/** What an IVR does after too many wrong inputs. */
export interface GiveUp {
  tries: number;
  said: Utterance;
  /** `menu` is one that the crawl knows no path to. */
  to: Place | EndKind | 'menu';
}

/** How often a key pressed during a prompt was acted on, and how often not. */
export interface Tally {
  yes: number;
  no: number;
}

export interface Place {
  kind: 'place';
  id: number;
  /** Absent only from the place before the call, whose one input is `dial`. */
  entry?: { from: Place; input: string };
  depth: number;
  /** An answer was keyed in on the way here. */
  inside: boolean;
  wordings: Wording[];
  outcomes: Outcome[];
  exits: Map<string, Sighting[]>;
  /** The place on its own path that it sounded like when it was found. */
  echoOf?: Place;
  /** A check showed that it also behaves like `echoOf`. */
  echoConfirmed?: boolean;
  /** Something unexpected happened after it had been taken for its look-alike, so all its keys are checked. */
  distrusted?: boolean;
  lookalikes: Place[];
  bargeIn: Tally;
  /** The most wrong inputs in a row after which it was heard to ask again. */
  survived: number;
  giveUp?: GiveUp;
  /** Changes whenever anything above does, so that conclusions can be cached. */
  version: number;
}

export function newPlace(id: number, entry?: Place['entry']): Place {
  return {
    kind: 'place',
    id,
    entry,
    depth: entry ? entry.from.depth + 1 : -1,
    inside: entry !== undefined && (entry.from.inside || entry.input.startsWith('{')),
    wordings: [],
    outcomes: [],
    exits: new Map(),
    lookalikes: [],
    bargeIn: { yes: 0, no: 0 },
    survived: 0,
    version: 0,
  };
}

/** The places on the way here, nearest first, starting with this one. */
export function lineage(place: Place): Place[] {
  const places: Place[] = [];
  for (let at = place; at.entry; at = at.entry.from) places.push(at);
  return places;
}

export function sightingsOf(place: Place, input: string): readonly Sighting[] {
  return place.exits.get(input) ?? [];
}

export function outcomeOf(sighting: Sighting): Outcome | undefined {
  return typeof sighting.result === 'string' ? undefined : sighting.result;
}

export function countCalls(stretches: readonly Stretch[]): number {
  return new Set(stretches.map(({ call }) => call)).size;
}

/** Every call passes the first menu. Beyond `most` of a kind, a sighting takes the place of the last and counts it. */
export function addSighting(place: Place, input: string, sighting: Sighting, most: number): void {
  const sightings = sightingsOf(place, input);
  const { result, clean, full } = sighting;
  const alike = sightings.filter((other) => other.result === result && other.clean === clean && other.full === full);
  const spare = typeof result !== 'string' && alike.length >= most ? alike.at(-1) : undefined;
  sighting.times += spare?.times ?? 0;
  place.exits.set(input, [...sightings.filter((other) => other !== spare), sighting]);
}

export function timesSeen(sightings: readonly Sighting[]): number {
  return sightings.reduce((sum, { times }) => sum + times, 0);
}
