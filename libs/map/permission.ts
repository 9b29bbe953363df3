import { isEmergencyNumber } from '#libs/line/emergency';
import { DIAL, isAnswer, isKeys, isSpoken, phraseOf, SWEEP, TIMEOUT, WRONG_VALUE } from './inputs.js';
import type { Knowledge } from './knowledge.js';
import { questionAt, offersAt, namedInputs } from './offers.js';
import { isPause, nextOnStart, pathTo } from './path.js';
import type { Place } from './place.js';
import { mentions } from './reading/labels.js';
import { ownPhrase, soundsLikeEmergency } from './speech.js';

export const TOO_DEEP = 'It lies deeper than the depth budget.';

/** Whether a place is reached by saying nothing when asked for a value. */
export function followsSkippedValue(known: Knowledge, { entry }: Place): boolean {
  return entry?.input === TIMEOUT && questionAt(known, entry.from) !== undefined;
}

/** Why an input must not be given at a place, in words for the report. Undefined where it may. */
export function objection(known: Knowledge, place: Place, input: string, inside = place.inside): string | undefined {
  if (input === DIAL || isPause(place, input)) return undefined;
  const { avoid, start, allowChanges, budgets } = known.settings;
  const option = namedInputs(known, place).get(input);
  if (isKeys(input) && isEmergencyNumber(input)) return 'It is an emergency number.';
  const meanings = isSpoken(input) ? [phraseOf(input), option?.label ?? ''] : [];
  if (meanings.some(soundsLikeEmergency)) return 'It may call for help in an emergency.';
  if (input !== (nextOnStart(known.settings, place) ?? input)) return 'It is not on the path to start from.';
  if (avoid.paths.length > 0) {
    const path = [...pathTo(place), input];
    const avoided = avoid.paths.some(
      (other) => other.length === path.length && other.every((key, at) => key === path[at]),
    );
    if (avoided) return 'The configuration avoids this path.';
  }
  if (followsSkippedValue(known, place) && (isAnswer(input) || input === WRONG_VALUE))
    return 'The value before it was not given, so it would be a failed login.';
  if (place.depth >= budgets.depth + start.length) return TOO_DEEP;
  if (avoid.words.length === 0 && !inside) return undefined;
  const offers = offersAt(place);
  const labels = offers.flatMap((offer) => (offer.option === option || offer.option.key === input ? offer.option : []));
  if (isSpoken(input)) labels.push(ownPhrase(input));
  const word = avoid.words.find((words) => labels.some(({ label }) => mentions(label, words)));
  if (word !== undefined) return `The configuration avoids "${word}".`;
  if (!option && isKeys(input)) {
    const unread = offers.filter((offer) => offer.option.key === undefined);
    const risky = avoid.words.find((words) => unread.some((offer) => mentions(offer.option.label, words)));
    if (risky !== undefined) return `It may be the option for "${risky}", whose key could not be made out.`;
  }
  if (!inside || allowChanges || isAnswer(input)) return undefined;
  if (labels.some(({ changes }) => changes)) return 'It may change something in an account. See --allow-changes.';
  const unannounced = input === SWEEP || (isKeys(input) && !option);
  return unannounced ? 'It is not announced, and the call may be inside an account. See --allow-changes.' : undefined;
}
