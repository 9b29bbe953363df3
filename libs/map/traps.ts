import { branchesAt, exitOf, leadsNowhere } from './exits.js';
import type { Knowledge } from './knowledge.js';
import { originalOf } from './lookalikes.js';
import { namedInputs, questionAt } from './offers.js';
import type { Place } from './place.js';
import { isOpenQuestion } from './speech.js';
import { isMute } from './wording.js';
import { isSpoken, TIMEOUT } from './inputs.js';

/** More wrong inputs in a row than any IVR with a limit allows. */
export const ENDLESS_TRIES = 6;

/** Where a place's inputs lead, or undefined if one of them may lead out of the menus. */
function onward(known: Knowledge, place: Place): Place[] | undefined {
  if (place.depth <= 0 || isMute(place) || isOpenQuestion(place)) return undefined;
  const named = namedInputs(known, place);
  const question = questionAt(known, place);
  if (question && !exitOf(known, place, question.input ?? '').branches[0]) return undefined;
  const tried = (input: string): boolean =>
    !!exitOf(known, place, input).branches[0] || (!isSpoken(input) && leadsNowhere(known, place, input));
  if (![...named.keys()].every(tried)) return undefined;
  const next: Place[] = [];
  for (const { input, to } of branchesAt(known, place)) {
    if (to.kind === 'place') next.push(originalOf(known, to) ?? to);
    // Being hung up on for saying nothing is no way out.
    else if (to.kind !== 'hangup' || input !== TIMEOUT || named.has(TIMEOUT)) return undefined;
  }
  const wrongKeys = [...place.exits.keys()].flatMap((input) => exitOf(known, place, input).refused);
  const exits = [
    place.giveUp?.to,
    ...wrongKeys.map(({ result }) => (typeof result === 'string' ? undefined : result.to)),
  ];
  for (const to of exits) {
    if (typeof to === 'object' && to.kind === 'place') next.push(originalOf(known, to) ?? to);
    else if (to !== undefined && (typeof to === 'string' ? to : to.kind) !== 'hangup') return undefined;
  }
  return next;
}

function reach(known: Knowledge, place: Place): Set<Place> | undefined {
  const reached = new Set([place]);
  for (const here of reached) {
    const next = onward(known, here);
    if (!next) return undefined;
    for (const there of next) reached.add(there);
  }
  return reached;
}

/** The menus that lead to each other and nowhere else, if this is one of them. In the order in which they were found. */
export function trapAround(known: Knowledge, place: Place): Place[] | undefined {
  const members = [...(reach(known, place) ?? [])].sort((a, b) => a.id - b.id);
  const circles = branchesAt(known, place).some(({ input }) => input !== TIMEOUT);
  return members[0] && circles && members.every((member) => reach(known, member)?.has(place)) ? members : undefined;
}
