import { branchesAt, exitOf, leadsNowhere } from './exits.js';
import { TIMEOUT } from './inputs.js';
import type { Knowledge } from './knowledge.js';
import { echoInput, originalOf } from './lookalikes.js';
import { namedInputs, questionAt } from './offers.js';
import { objection } from './permission.js';
import { sightingsOf, type Place } from './place.js';
import { refusalsToBelieve } from './proof.js';
import { isMute, isWayBack } from './wording.js';

/** More tries than lost key presses can explain. */
const MOST_TRIES = 4;

/** How many look-alikes in a row lie just above a place. */
function levelOf(known: Knowledge, place: Place): number {
  const above = place.entry?.from;
  return above && !place.distrusted && originalOf(known, above) ? levelOf(known, above) + 1 : 0;
}

/**
 * The inputs still to be tried at a look-alike before it is taken for its original. The first look-alike on a path gets
 * all its options tried, the one behind it a single one, and an echo only the key that led away from its original.
 */
export function checksAt(known: Knowledge, place: Place): string[] {
  const level = levelOf(known, place);
  const named = [...namedInputs(known, place)].filter(([input]) => input !== TIMEOUT);
  const answer = questionAt(known, place)?.input;
  let inputs = [...(answer ? [answer] : []), ...named.map(([input]) => input)];
  if (place.echoOf && !place.distrusted) {
    const input = echoInput(place);
    inputs = level > 0 || place.echoConfirmed || input === undefined ? [] : [input];
  } else if (level > 0) {
    const onward = named.find(([, option]) => !isWayBack(option) && option.intent !== 'agent');
    inputs = level === 1 && onward ? [onward[0]] : [];
  }
  return inputs.filter((input) => {
    const { branches, refused } = exitOf(known, place, input);
    const tried = branches.length > 0 || refused.length >= refusalsToBelieve(input);
    return !tried && sightingsOf(place, input).length < MOST_TRIES && !objection(known, place, input);
  });
}

/** The place that a caller here can be taken to be at: its original, once it and all behind it have been checked. */
export function standIn(known: Knowledge, place: Place): Place {
  const original = originalOf(known, place);
  if (!original || checksAt(known, place).length > 0) return place;
  if (place.echoOf && originalOf(known, place.echoOf) === original) return standIn(known, place.echoOf);
  const isCompared = (input: string): boolean =>
    exitOf(known, original, input).branches.length > 0 || leadsNowhere(known, original, input);
  if (!branchesAt(known, place).every(({ input }) => input === TIMEOUT || isCompared(input))) return place;
  const behind = branchesAt(known, place).flatMap(({ to }) =>
    to.kind === 'place' && to.entry?.from === place ? to : [],
  );
  const isSettled = (child: Place): boolean =>
    isMute(child) || (child.echoOf ? originalOf(known, child) !== undefined : standIn(known, child) !== child);
  const needed = !behind.every(isSettled);
  return needed ? place : original;
}
