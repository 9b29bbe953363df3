import { TIMEOUT, isEasilyGarbled } from './inputs.js';
import { perPlace, type Knowledge } from './knowledge.js';
import { timesSeen, countCalls, outcomeOf, sightingsOf, type Outcome, type Place, type Sighting } from './place.js';
import { isRefusal } from './refusals.js';

/** One place or end that an input was seen to lead to. */
export interface Branch {
  to: Outcome['to'];
  outcome: Outcome;
  sightings: Sighting[];
}

/** What all the sightings of one input at one place amount to. */
export interface Exit {
  /** Where it leads, most often first. More than one only where each is confirmed. */
  branches: Branch[];
  refused: Sighting[];
  /** The times that it had no effect. */
  ignored: Sighting[];
  /** Replies that differ from the rest, and that clean calls have not confirmed. */
  strays: Sighting[];
  /** More clean calls are needed to tell what it does. */
  contested: boolean;
}

/** Finds a fault that shows on one call in three nineteen times in twenty. */
export const CALLS_TO_REPRODUCE = 8;
/** Enough to overrule a reply that a hasty key or a wrong input before it may have caused. */
const CALLS_TO_OVERRULE = 2;

/** More tries without effect than lost key presses explain. */
const CALLS_TO_DISOWN = 3;

const cleanOnes = (sightings: readonly Sighting[]): Sighting[] => sightings.filter(({ clean }) => clean);

function isGuessed(sightings: readonly Sighting[]): boolean {
  return sightings.every((sighting) => {
    const to = outcomeOf(sighting)?.to;
    return to?.kind === 'place' && to.echoOf !== undefined && !sighting.full;
  });
}

function conclude(known: Knowledge, place: Place, input: string): Exit {
  const all = sightingsOf(place, input);
  const ignored = all.filter(({ result }) => result === 'ignored' || result === 'unanswered');
  const surprises = all.filter(({ result }) => result === 'surprise');
  let refused: Sighting[] = [];
  let branches: Branch[] = [];
  for (const sighting of all) {
    const outcome = outcomeOf(sighting);
    const gaveUp = sighting.result === 'gave-up' && (input !== TIMEOUT || !all.some(outcomeOf));
    if (gaveUp || (outcome && isRefusal(known, place, input, outcome))) refused.push(sighting);
    else if (outcome) {
      const branch = branches.find(({ to }) => to === outcome.to);
      if (branch) branch.sightings.push(sighting);
      else branches.push({ to: outcome.to, outcome, sightings: [sighting] });
    }
  }
  // What a key brought only after other wrong inputs, and never on a clean call, was the IVR giving up.
  const idle = cleanOnes(heeded(place, ignored)).length;
  const earned = branches.filter(({ sightings }) => sightings.some(({ strikes }) => strikes === 0));
  if (idle >= CALLS_TO_DISOWN) branches = earned;
  const doubted = earned.length < branches.length && heeded(place, ignored).length > 0;
  // A lost digit explains a refusal, and a different place too, more often than it would for a single key.
  const several = isEasilyGarbled(input);
  if (several && branches.length > 0) refused = [];
  const kinds = [...branches.map(({ sightings }) => sightings), ...(refused.length > 0 ? [refused] : [])];
  const cleanCount = cleanOnes(kinds.flat()).length;
  // A reply that was cut short may have been about to differ.
  const heardOut = cleanOnes(kinds.flat()).filter((sighting) => sighting.full || refused.includes(sighting)).length;
  if (kinds.length <= 1) {
    const wanted = surprises.some(({ trusted }) => trusted) ? CALLS_TO_REPRODUCE : refused[0] ? 1 : CALLS_TO_OVERRULE;
    const overruled = (branches[0] ? 0 : idle) + (wanted === CALLS_TO_REPRODUCE ? heardOut : cleanCount) >= wanted;
    return { branches, refused, ignored, strays: [], contested: doubted || (surprises.length > 0 && !overruled) };
  }
  // An echo that was never heard to its end may only open like the menu that it was taken for.
  const proofsOf = (kind: Sighting[]): Sighting[] => (isGuessed(kind) ? [] : cleanOnes(kind));
  const isConfirmed = (kind: Sighting[]): boolean => countCalls(proofsOf(kind)) >= (several ? 3 : 2);
  const best = kinds.toSorted((a, b) => proofsOf(b).length - proofsOf(a).length || b.length - a.length)[0];
  const kept = kinds.filter((kind) => kind === best || isConfirmed(kind));
  return {
    branches: branches
      .filter(({ sightings }) => kept.includes(sightings))
      .sort((a, b) => timesSeen(b.sightings) - timesSeen(a.sightings)),
    refused: kept.includes(refused) ? refused : [],
    ignored,
    strays: kinds.filter((kind) => !kept.includes(kind)).flat(),
    contested: kept.length < kinds.length && heardOut < CALLS_TO_REPRODUCE,
  };
}

const exitsAt = perPlace((): Map<string, Exit> => new Map());

export function exitOf(known: Knowledge, place: Place, input: string): Exit {
  const exits = exitsAt(known, place);
  const exit = exits.get(input) ?? conclude(known, place, input);
  exits.set(input, exit);
  return exit;
}

/** Every input that leads somewhere from a place, with each place or end that it leads to. */
export const branchesAt = perPlace((known, place): readonly (Branch & { input: string })[] =>
  [...place.exits.keys()].flatMap((input) =>
    exitOf(known, place, input).branches.map((branch) => ({ ...branch, input })),
  ),
);

/** Whether the path to a place still leads there. One that a stray reply made is never explored or drawn. */
export function isReachable(known: Knowledge, place: Place): boolean {
  for (let at = place; at.entry; at = at.entry.from) {
    const { branches, refused } = exitOf(known, at.entry.from, at.entry.input);
    if (![...branches, ...refused.map(outcomeOf)].some((way) => way?.to === at)) return false;
  }
  return true;
}

/** The times that an input had no effect although the place was listening. */
export function timesIgnored(place: Place, { ignored }: Exit): Sighting[] {
  return heeded(place, ignored);
}

function heeded(place: Place, ignored: readonly Sighting[]): Sighting[] {
  return ignored.filter(({ result }) => result === 'unanswered' || place.bargeIn.yes > 0);
}

/** Whether an input was tried and led nowhere. One lost key press is not enough. */
export function leadsNowhere(known: Knowledge, place: Place, input: string): boolean {
  const exit = exitOf(known, place, input);
  return exit.branches.length === 0 && (exit.refused.length > 0 || timesIgnored(place, exit).length >= 2);
}
