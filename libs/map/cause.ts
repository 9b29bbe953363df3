import { UNNUMBERED } from './arrival.js';
import { exitOf } from './exits.js';
import type { Action } from './facts.js';
import { TIMEOUT } from './inputs.js';
import type { Knowledge } from './knowledge.js';
import type { GiveUp, Outcome, Place } from './place.js';
import type { Position } from './position.js';
import { preambleOf, refusalsAt, saysWrong } from './refusals.js';
import { matchOpening, sliceHeard } from './script.js';
import type { Turn } from './turn.js';
import { readingOf, sameWords, scriptOf, type Utterance } from './utterance.js';

/** An input, and the circumstances in which it was given. */
export interface Attempt {
  at: Position;
  action: Action;
  /** The menu announces it, or it is no key. */
  named: boolean;
  /** The caller was known to be at the place, and the IVR to be listening. */
  sure: boolean;
}

export type Cause =
  | { is: 'input' }
  | { is: 'giving-up'; giveUp: GiveUp }
  /** `trusted`: the input does explain it, but has led elsewhere before. `giveUp` is what it may have been instead. */
  | { is: 'unknown'; trusted: boolean; giveUp?: GiveUp; mayBeLastTry?: boolean };

const THE_INPUT: Cause = { is: 'input' };

/** What brought on a reply that is new at a place: the input itself, or the wrong inputs before it. */
export function causeOf(known: Knowledge, { at, action, named, sure }: Attempt, turn: Turn, outcome: Outcome): Cause {
  const { house } = known;
  const { place, strikes, clean } = at;
  const { to } = outcome;
  const { said } = turn;
  const scolds = saysWrong(preambleOf(outcome)) || opensWithRefusal(known, place, said);
  if (to === place) {
    const explained = (!named && scolds) || (sure && !(action.pound && named));
    return explained ? THE_INPUT : { is: 'unknown', trusted: false };
  }
  const { branches } = exitOf(known, place, action.input);
  if (branches.some((branch) => branch.to === to)) return THE_INPUT;

  const waited = action.input === TIMEOUT;
  const isNew = to.kind === 'place' && to.id === UNNUMBERED;
  const giveUp: GiveUp = { tries: strikes + 1, said, to: to.kind !== 'place' ? to.kind : isNew ? 'menu' : to };
  const usual = refusalsAt(known, place).some(({ outcomes }) => outcomes[0]?.to === to);
  const spare = strikes === 0 || house.canSpare(place, strikes);
  const farewell = house.giveUps.some((other) => sameWords(said, other.said, house.slack));
  const tired = scolds || (waited && (branches.length > 0 || (said.tokens.length > 0 && readingOf(said).missesInput)));
  if (strikes > 0 && !usual && (tired || (farewell && !spare && !named))) return { is: 'giving-up', giveUp };

  // An IVR whose way of giving up is known would have been recognised doing so.
  const recognisable = named && house.giveUps.length > 0;
  const explained = sure && (waited ? strikes === 0 : spare || recognisable) && (clean || !farewell);
  const first = named && (branches.length === 0 || !isNew);
  if (explained && (clean || first || usual || scolds)) return THE_INPUT;
  return {
    is: 'unknown',
    trusted: explained && branches.length > 0,
    giveUp: strikes > 0 && sure ? giveUp : undefined,
    mayBeLastTry: !spare && !named,
  };
}

function opensWithRefusal(known: Knowledge, place: Place, said: Utterance): boolean {
  return refusalsAt(known, place).some(({ outcomes: [first] }) => {
    const length = first?.to === place ? first.lead.tokens.length : 0;
    if (!first || length === 0 || said.tokens.length < length) return false;
    return matchOpening(sliceHeard(said, 0, length), scriptOf(first.lead)) !== undefined;
  });
}
