import { DIAL, isKeys, isSpoken, KEYS, SWEEP, TIMEOUT } from './inputs.js';
import { perPlace, type Knowledge } from './knowledge.js';
import { namedInputs } from './offers.js';
import { outcomeOf, sightingsOf, type Outcome, type Place } from './place.js';
import { excerpt, readingOf, sameWords, type Utterance } from './utterance.js';
import { isWayBack, messageOf } from './wording.js';

/** So many unannounced keys that do the same thing are not that many hidden options. */
const CROWD = 3;

export interface Refusal {
  outcomes: Outcome[];
  keys: Set<string>;
}

export function returnsTo({ to }: Outcome, place: Place): boolean {
  return to === place || (to.kind === 'place' && to.echoOf === place);
}

/** What an outcome says before any option. */
export function preambleOf({ lead, wording, from }: Outcome): Utterance {
  return wording && lead.words.length === 0 ? excerpt(wording.said, from, wording.coreFrom) : lead;
}

export function saysWrong(said: Utterance): boolean {
  return said.words.length > 0 && readingOf(said).rejects;
}

function sameReply(known: Knowledge, place: Place, a: Outcome, b: Outcome): boolean {
  const together = a.to === b.to || (returnsTo(a, place) && returnsTo(b, place));
  return together && sameWords(a.lead, b.lead, known.house.slack * 2);
}

/** How a place answers keys that it does not take: by saying so, or by doing the same for many of them. */
export const refusalsAt = perPlace((known, place): Refusal[] => {
  const named = namedInputs(known, place);
  const groups: Refusal[] = [];
  for (const key of KEYS.filter((key) => !named.has(key))) {
    for (const sighting of sightingsOf(place, key)) {
      const outcome = sighting.trusted ? outcomeOf(sighting) : undefined;
      if (!outcome) continue;
      const group = groups.find(({ outcomes: [first] }) => first && sameReply(known, place, outcome, first));
      if (!group) groups.push({ outcomes: [outcome], keys: new Set([key]) });
      else if (!group.outcomes.includes(outcome)) group.outcomes.push(outcome);
      group?.keys.add(key);
    }
  }
  const outspoken = ({ outcomes: [first] }: Refusal): boolean =>
    first !== undefined &&
    (known.house.isRefusal(first.lead) || saysWrong(first.to === place ? first.lead : preambleOf(first)));
  const certain = groups.filter((group) => group.keys.size >= CROWD || outspoken(group));
  if (certain.length > 0) return certain;
  return groups.filter(
    ({ outcomes: [first], keys }) => first?.to === place && (keys.size > 1 || !first.lead.tokens[0]),
  );
});

/** The refusals here that are sure enough to be recognised anywhere in the IVR. */
export function provenRefusals(known: Knowledge, place: Place): Utterance[] {
  return refusalsAt(known, place).flatMap(({ outcomes: [first], keys }) =>
    first && (saysWrong(first.lead) || (keys.size >= CROWD && first.to === place)) ? first.lead : [],
  );
}

/** "Sorry, I didn't get that", "I didn't hear you", or the same prompt again with nothing before it. */
function isMisunderstood(known: Knowledge, place: Place, input: string, outcome: Outcome): boolean {
  const said = preambleOf(outcome);
  if (saysWrong(said) || readingOf(said).missesInput || known.house.isRefusal(said)) return true;
  const option = namedInputs(known, place).get(input);
  const asksAgain = returnsTo(outcome, place) && !outcome.lead.tokens[0] && !messageOf(outcome).tokens[0];
  return asksAgain && !(option && isWayBack(option));
}

export function isRefusal(known: Knowledge, place: Place, input: string, outcome: Outcome): boolean {
  if (input === TIMEOUT || input === DIAL || input === SWEEP) return false;
  if (isSpoken(input)) return isMisunderstood(known, place, input, outcome);
  if (!isKeys(input)) return outcome.to === place || saysWrong(preambleOf(outcome));
  const refusals = refusalsAt(known, place).flatMap(({ outcomes }) => outcomes.slice(0, 1));
  const likeWrongKey = refusals.some((refusal) => sameReply(known, place, outcome, refusal));
  const option = namedInputs(known, place).get(input);
  if (!option) return likeWrongKey || known.house.isRefusal(outcome.lead);
  const returns = returnsTo(outcome, place);
  if (returns && outcome.lead.tokens.length === 0) {
    // The message that first came with the menu is played again.
    const retold = messageOf(outcome);
    if (retold.tokens[0] && !refusals.some((refusal) => sameWords(messageOf(refusal), retold))) return false;
    const atTop = place.depth === 0 && (option.intent === 'main' || option.intent === 'back');
    const meantTo = option.intent === 'repeat' || option.intent === 'help' || atTop;
    return !meantTo && (refusals.length > 0 ? likeWrongKey : known.house.refusesSilently);
  }
  // "We could not find any payments" sounds like a refusal, so the words alone count only where nothing else is known.
  const byWords = refusals.length === 0 && returns && saysWrong(outcome.lead) && !known.house.hasRefusals;
  return (likeWrongKey && returns) || known.house.isRefusal(outcome.lead) || byWords;
}

/** Whether wrong keys here go to a person or a mailbox, in which case no more of them are tried. */
export function crowdsIntoExit(known: Knowledge, place: Place): boolean {
  return refusalsAt(known, place).some(
    ({ outcomes: [first] }) => first?.to.kind === 'transfer' || first?.to.kind === 'voicemail',
  );
}

/** Whether a wrong key here is told so in words. */
export function refusesInWords(known: Knowledge, place: Place): boolean {
  return refusalsAt(known, place).some(({ outcomes }) => outcomes[0]?.lead.tokens[0]);
}
