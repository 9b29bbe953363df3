import { asks, stateOf, type AskingState, type Ivr } from '#libs/simulator/ivr';

export const FAULT_TYPES = [
  'dead-end',
  'loop',
  'disconnect',
  'broken-option',
  'nondeterministic',
  'conflicting-prompts',
  'hidden-option',
] as const;

export type FaultType = (typeof FAULT_TYPES)[number];

/** A finding whose path ends with `input` given at one of the states `at`, or with no `input`, in one of them. */
export interface ExpectedFinding {
  type: FaultType;
  at: string[];
  input?: string;
  /** It is true, but another finding covers it, so a map may leave it out. */
  optional?: boolean;
}

export interface Truth {
  ivr: Ivr;
  /** What to key in, by name, as `--answer` gives it. */
  answers: Record<string, string>;
  expected: ExpectedFinding[];
}

/** The inputs that a state accepts, as a map writes them, and the state that each leads to. */
export function movesOf(state: AskingState): Map<string, string> {
  const moves = new Map(Object.entries(state.keys ?? {}));
  return state.kind === 'input' ? moves.set(`{${state.name}}`, state.next) : moves;
}

/** The menus, inputs and ends at which a caller can come to rest, going on from a state. */
export function stopsFrom(ivr: Ivr, name: string): string[] {
  const passed = new Set([name]);
  const stops: string[] = [];
  for (const here of passed) {
    const state = stateOf(ivr, here);
    if (state.kind === 'message') passed.add(state.next);
    else if (state.kind === 'fork') for (const next of state.to) passed.add(next);
    else stops.push(here);
  }
  return stops;
}

/** Where a path can end. An input that is not accepted leaves the caller at the same menu. */
export function stopsAfter(ivr: Ivr, path: readonly string[]): string[] {
  let stops = stopsFrom(ivr, ivr.start);
  for (const input of path) {
    const onward = stops.flatMap((name) => {
      const state = stateOf(ivr, name);
      if (!asks(state)) return [];
      const next = movesOf(state).get(input);
      return next === undefined ? [name] : stopsFrom(ivr, next);
    });
    stops = [...new Set(onward)];
  }
  return stops;
}
