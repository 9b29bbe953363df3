import { isAnswer } from '#libs/map/inputs';
import type { Settings } from '#libs/map/settings';
import type { Diagnostic, DialogSummary, Happening } from '../report.js';
import type { Evaluator } from '../script/value.js';
import { isFallback, moveOf, offerAt, RECORDING, type Answers, type Move, type Offer } from './moves.js';
import { bareName, readingOf, type Scene } from './scene.js';

/** A move, and where it led. The first step of a call has no move. */
export interface Step<To> {
  move: Move | undefined;
  to: To;
}

export interface Arrival {
  to: State;
  scene: Scene;
  seen: number;
}

/** A menu, a request for a value or an end, with the shortest known route to it. */
export interface State {
  scene: Scene;
  offer: Offer;
  route: Step<State>[];
  path: string[];
  /** An answer was keyed in on the way. */
  inside: boolean;
  wordings: Set<string>;
  exits: Map<string, Arrival[]>;
  /** Why each input was not tried. */
  leftAlone: Map<string, string>;
  giveUp?: { tries: number; to: State };
}

/** Whether the application turned an input down. */
export function isRefusal(from: State, move: Move, { to, scene }: Arrival): boolean {
  if (isFallback(move.input) || move.input === RECORDING) return false;
  if (readingOf(scene.lead).rejects && (to === from || isAnswer(move.input))) return true;
  if (isAnswer(move.input)) {
    return to === from
      ? scene.asksAgain || scene.lead === ''
      : scene.kind !== 'collect' && readingOf(scene.body).rejects;
  }
  if (!move.taker) return true;
  if (to !== from) return false;
  const isSilent = scene.lead === '' && scene.body === from.scene.body;
  // A choice that leads back to its menu is meant to, unless it is announced as something else.
  const isMeant = move.option ? move.option.intent !== 'other' : move.taker.role !== 'field';
  return scene.events.includes('nomatch') || (isSilent && !isMeant);
}

/** All that the calls of a crawl have shown. */
export class Graph {
  /** In the order in which they were found. */
  readonly states: State[] = [];
  readonly openings: Arrival[] = [];
  readonly diagnostics = new Map<string, { diagnostic: Diagnostic; state: State; path: string[]; when?: string }>();
  readonly documents = new Map<string, { dialogs: readonly DialogSummary[]; entered: Set<string>; path: string[] }>();
  private readonly byIdentity = new Map<string, State[]>();
  /** Query parameters that differed between two calls which went the same way: session ids and the like. */
  private readonly volatile = new Set<string>();

  constructor(
    readonly settings: Settings,
    readonly answers: Answers,
    private readonly evaluator: Evaluator,
  ) {}

  /** Adds a call that set out along `planned`. `parting` is what happened after the caller had hung up. */
  add(steps: readonly Step<Scene>[], planned: readonly Step<State>[], parting: readonly Happening[]): void {
    const route: Step<State>[] = [];
    let tries = 0;
    for (const [index, { move, to: scene }] of steps.entries()) {
      const from = route.at(-1)?.to;
      if (from?.scene.transfer) {
        return this.note([...scene.happenings, ...parting], from, route, `after a transfer that is ${move?.input}`);
      }
      const to = this.stateOf(scene, planned[index]?.to, route, move);
      tries = from && from === route.at(-2)?.to && move === route.at(-1)?.move ? tries + 1 : 1;
      route.push({ move, to });
      if (scene.body) to.wordings.add(scene.body);
      this.note(scene.happenings, to, route);
      if (!from || !move) arrive(this.openings, to, scene);
      else if (tries === 1) from.exits.set(move.input, arrive(from.exits.get(move.input) ?? [], to, scene));
      else if (to !== from) from.giveUp ??= { tries, to };
    }
    const last = route.at(-1)?.to;
    if (last) this.note(parting, last, route, 'after the caller hangs up');
  }

  private stateOf(scene: Scene, expected: State | undefined, before: Step<State>[], move: Move | undefined): State {
    const from = before.at(-1)?.to;
    if (from && scene.asksAgain) return from;
    const differences = (state: State): string[] =>
      [...scene.query].flatMap(([name, value]) => ((state.scene.query.get(name) ?? value) === value ? [] : name));
    if (expected?.scene.identity === scene.identity) {
      for (const name of differences(expected)) this.volatile.add(name);
      return expected;
    }
    const alike = this.byIdentity.get(scene.identity) ?? [];
    const known = alike.find((state) => differences(state).every((name) => this.volatile.has(name)));
    if (known) return known;
    // A handler without <reprompt> can lead to another item, which then listens without a word.
    const isUnprompted = scene.request && scene.body === '' && scene.events.length > 0;
    const prompted =
      isUnprompted && this.states.find((state) => state.scene.request && state.scene.spot === scene.spot);
    if (prompted) return prompted;

    const path = pathOf([...before, { move }]);
    const state: State = {
      scene,
      offer: this.offerAt(scene, path),
      route: [],
      path,
      inside: path.some((input) => isAnswer(input) && input !== RECORDING),
      wordings: new Set(),
      exits: new Map(),
      leftAlone: new Map(),
    };
    state.route = [...before, { move, to: state }];
    this.byIdentity.set(scene.identity, [...alike, state]);
    this.states.push(state);
    return state;
  }

  /** With the next input of the path to start from, which the grammars' samples may lack. */
  private offerAt(scene: Scene, path: readonly string[]): Offer {
    const offer = offerAt(scene, this.settings, this.answers, this.evaluator);
    const next = nextOnStart(this.settings, path);
    if (next === undefined || !scene.request || offer.moves.some(({ input }) => input === next)) return offer;
    return { ...offer, moves: [...offer.moves, moveOf(scene, next, offer.options, this.answers)] };
  }

  private note(happenings: readonly Happening[], state: State, route: readonly Step<State>[], when?: string): void {
    for (const happening of happenings) {
      if (happening.kind === 'dialog') {
        this.documents.get(bareName(happening.place.document))?.entered.add(happening.place.dialog ?? '');
      } else if (happening.kind === 'document') {
        const name = bareName(happening.uri);
        if (this.documents.has(name)) continue;
        this.documents.set(name, { dialogs: happening.dialogs, entered: new Set(), path: pathOf(route) });
      } else if (happening.kind === 'diagnostic') {
        const { diagnostic } = happening;
        const { type, place, message } = diagnostic;
        const key = `${type} ${bareName(place.document)} ${place.line} ${message.replaceAll(/;jsessionid=\S+/gi, '')}`;
        if (!this.diagnostics.has(key)) this.diagnostics.set(key, { diagnostic, state, path: pathOf(route), when });
      }
    }
  }
}

export function nextOnStart({ start }: Settings, path: readonly string[]): string | undefined {
  return path.every((input, at) => input === start[at]) ? start[path.length] : undefined;
}

function pathOf(route: readonly { move: Move | undefined }[]): string[] {
  return route.flatMap(({ move }) => move?.input ?? []);
}

/** Other closing words at the same end are no other outcome. */
function arrive(arrivals: Arrival[], to: State, scene: Scene): Arrival[] {
  const isSameEnd = (other: Scene): boolean => !scene.request && other.kind === scene.kind && other.spot === scene.spot;
  const known = arrivals.find((arrival) => arrival.to === to || isSameEnd(arrival.scene));
  if (known) known.seen++;
  else arrivals.push({ to, scene, seen: 1 });
  return arrivals;
}
