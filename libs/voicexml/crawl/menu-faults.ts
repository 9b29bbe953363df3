import { times } from '#libs/map/findings/phrasing';
import { answerInput, isAnswer, isKeys, isSpoken, phraseOf, TIMEOUT } from '#libs/map/inputs';
import { labelLikeness } from '#libs/map/reading/labels';
import { maskAnswers } from '../secrets.js';
import type { Fault } from './document-faults.js';
import { isRefusal, type Arrival, type Graph, type State } from './graph.js';
import { isFallback, takerOf, type Move } from './moves.js';
import { followsSkippedValue } from './permission.js';
import { readingOf } from './scene.js';

/* The faults that a phone crawl finds too. The words are exact here, so one call proves each. */

type IdOf = (state: State) => string;

export function menuFaults(graph: Graph, idOf: IdOf): Fault[] {
  const waiting = graph.states.filter(({ scene }) => scene.request);
  const faults = waiting.flatMap((state) => [
    ...deadEnds(state),
    ...conflicts(state),
    ...unheardPhrases(state),
    ...missingAnswers(state),
    ...state.offer.moves.flatMap((move) => moveFaults(graph, state, move, idOf)),
  ]);
  // A link is active at many menus, and is hidden only once.
  const links = new Set<string>();
  const isNew = ({ type, place, path }: Fault): boolean =>
    type !== 'hidden-option' || links.size < links.add(`${place.document} ${place.line} ${path.at(-1)}`).size;
  return [...forks('The call', [], graph.openings, idOf), ...faults.filter(isNew), ...loops(graph, waiting)];
}

const at = (state: State): Pick<Fault, 'state' | 'path' | 'place'> => ({
  state,
  path: state.path,
  place: state.scene.place,
});

function nameOf({ input, option, taker }: Move): string {
  if (isFallback(input)) return input === TIMEOUT ? 'Waiting' : 'A wrong key';
  if (isAnswer(input)) return `Entering the ${input.slice(1, -1)}`;
  if (isSpoken(input)) return `Saying "${phraseOf(input)}"`;
  const label = option?.label || taker?.label;
  return `${input.length > 1 ? 'Entering' : 'Key'} ${input}${label ? ` ("${label}")` : ''}`;
}

/** No grammar is active, nothing is announced, and waiting changes nothing. */
export function isDeadEnd(state: State): boolean {
  const { scene, offer, exits, giveUp } = state;
  const staysPut = exits.get(TIMEOUT)?.every(({ to }) => to === state) ?? false;
  return scene.request?.grammars.length === 0 && offer.options.length === 0 && staysPut && !giveUp;
}

function deadEnds(state: State): Fault[] {
  const message = 'The caller is left on an open line. No grammar is active, and waiting leads nowhere.';
  return isDeadEnd(state) ? [{ type: 'dead-end', severity: 'error', ...at(state), message }] : [];
}

function forks(subject: string, path: string[], arrivals: readonly Arrival[], idOf: IdOf, from?: State): Fault[] {
  const state = from ?? arrivals[0]?.to;
  if (!state || arrivals.length < 2) return [];
  const counts = arrivals.map(({ to, seen }) => `${to.scene.place.dialog ?? 'the end'} (${idOf(to)}) ${times(seen)}`);
  const message = `${subject} does not always lead to the same place: ${counts.join(', ')}.`;
  const outcomes = arrivals.map(({ to, seen }) => ({ node: idOf(to), seen }));
  return [{ type: 'nondeterministic', severity: 'error', ...at(state), path, message, outcomes }];
}

function moveFaults({ answers }: Graph, state: State, move: Move, idOf: IdOf): Fault[] {
  const { input, option, taker } = move;
  const arrivals = state.exits.get(input) ?? [];
  const [arrival] = arrivals;
  const here = { ...at(state), path: [...state.path, input] };
  if (!arrival || arrivals.length > 1) return forks(nameOf(move), here.path, arrivals, idOf, state);
  if (isFallback(input)) return [];
  if (isRefusal(state, move, arrival)) {
    if (isAnswer(input)) {
      const message = `The IVR did not take the answer "${input.slice(1, -1)}". It was not tried again, so as not to lock an account.`;
      const advice = 'Check the value given with --answer.';
      return [{ type: 'answer-refused', severity: 'warning', ...at(state), message, advice }];
    }
    const message = `${nameOf(move)} is announced, but ${taker ? 'the menu only asks again' : 'no active grammar takes it'}.`;
    return option ? [{ type: 'broken-option', severity: 'error', ...here, message }] : [];
  }

  const faults: Fault[] = [];
  const { scene } = arrival;
  if (scene.outcome && !scene.outcome.diagnostic) {
    const { stalls, transfers, closes } = readingOf(scene.body);
    const message = `${nameOf(move)} makes the IVR hang up with no closing words.`;
    if (scene.body === '' || ((stalls || transfers) && !closes)) {
      faults.push({ type: 'disconnect', severity: 'error', ...here, state: arrival.to, place: scene.place, message });
    }
  }
  const words = `${scene.lead} ${scene.body}`;
  if (isAnswer(input) && state.offer.question?.secret && maskAnswers(words, answers).includes(input)) {
    const message = `The IVR says the ${input.slice(1, -1)} aloud.`;
    faults.push({ type: 'secret-read-back', severity: 'warning', ...here, message });
  }
  if (isHidden(state, move)) {
    const message = `${nameOf(move)} works, but the menu does not announce it.`;
    faults.push({ type: 'hidden-option', severity: 'warning', ...here, place: taker?.owner ?? here.place, message });
  }
  return faults;
}

function isHidden({ scene, offer, wordings }: State, { input, option }: Move): boolean {
  if (option || !isKeys(input) || scene.hasUnreadAudio || offer.question) return false;
  const keysIn = (words: string): string[] => readingOf(words).options.map(({ key = '' }) => key);
  return (
    offer.options.some(({ key = '' }) => isKeys(key)) && ![scene.lead, ...wordings].flatMap(keysIn).includes(input)
  );
}

function conflicts(state: State): Fault[] {
  const keyed = (words: string): { key?: string; label: string }[] =>
    readingOf(words).options.filter(({ key = '', label }) => isKeys(key) && label !== '');
  const first = keyed(state.scene.body);
  return [...state.wordings].slice(1).flatMap((words) =>
    keyed(words).flatMap(({ key, label }): Fault[] => {
      const same = first.filter((option) => labelLikeness(option.label, label) === 1);
      if (!same[0] || same.some((option) => option.key === key)) return [];
      const message = `The menu first says that "${label}" is on ${same[0].key}, but another wording says ${key}.`;
      return [{ type: 'conflicting-prompts', severity: 'error', ...at(state), message }];
    }),
  );
}

/** Only beside a phrase that works, which shows that the prompt's list was read rightly. */
function unheardPhrases(state: State): Fault[] {
  const phrases = state.offer.options.flatMap(({ key = '' }) => (isSpoken(key) ? key : []));
  const unheard = phrases.filter((input) => !takerOf(state.scene.request?.grammars ?? [], input));
  return (unheard.length < phrases.length ? unheard : []).map((input) => {
    const message = `The prompt offers "${phraseOf(input)}", but no active grammar takes it.`;
    return { type: 'phrase-not-understood', severity: 'warning', ...at(state), message };
  });
}

function missingAnswers(state: State): Fault[] {
  const { question, moves } = state.offer;
  if (!question || followsSkippedValue(state)) return [];
  const { name, terminator, answer } = question;
  if (
    moves.some(
      ({ input, option, taker }) => input === answerInput(answer ?? '') || (!option && taker?.role === 'field'),
    )
  )
    return [];
  const message = `The IVR asks for "${name}", and no answer was given for that.`;
  const advice = `Add --answer '${name.replaceAll("'", '')}=DIGITS${terminator}' to map what lies behind it.`;
  return [{ type: 'missing-answer', severity: 'warning', ...at(state), message, advice }];
}

/** The states that a caller can get to next, or undefined if there is, or may be, a way out. */
function onward(state: State): State[] | undefined {
  const { offer, exits, giveUp } = state;
  if (offer.isSampled || offer.question || isDeadEnd(state)) return undefined;
  if (offer.moves.some(({ input }) => !exits.has(input))) return undefined;
  // Being hung up on for too many tries is no way out.
  const counts = (to: State, isTry: boolean): boolean => !isTry || to.scene.kind !== 'end';
  const next = offer.moves.flatMap(({ input, option }) =>
    (exits.get(input) ?? []).flatMap(({ to }) => (counts(to, isFallback(input) && !option) ? to : [])),
  );
  if (giveUp && counts(giveUp.to, true)) next.push(giveUp.to);
  return next.every(({ scene }) => scene.request) ? next : undefined;
}

function closure(from: readonly State[], next: (state: State) => readonly State[] | undefined): Set<State> {
  const reached = new Set(from);
  for (const state of reached) for (const other of next(state) ?? []) reached.add(other);
  return reached;
}

function loops({ openings }: Graph, waiting: readonly State[]): Fault[] {
  const ahead = new Map(
    waiting.map((state) => [state, openings.some(({ to }) => to === state) ? undefined : onward(state)]),
  );
  const behind = new Map<State, State[]>(waiting.map((state) => [state, []]));
  for (const [state, next] of ahead) for (const to of next ?? []) behind.get(to)?.push(state);
  const leadingTo = (states: readonly State[]): Set<State> => closure(states, (state) => behind.get(state));
  const settled = leadingTo(waiting.filter((state) => !ahead.get(state)));
  return waiting.flatMap((state): Fault[] => {
    if (settled.has(state)) return [];
    const [members, before] = [closure([state], (each) => ahead.get(each)), leadingTo([state])];
    for (const other of before) settled.add(other);
    if (![...members].every((member) => before.has(member))) return [];
    const subject =
      members.size === 1 ? 'This menu leads only to itself' : `These ${members.size} menus lead only to each other`;
    const message = `${subject}. No input, and no amount of waiting, takes the caller out.`;
    return [{ type: 'loop', severity: 'error', ...at(state), message }];
  });
}
