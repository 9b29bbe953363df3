import type { Call } from '#libs/map/calls';
import { branchesAt, type Branch } from '#libs/map/exits';
import { isKeys, isSpoken, KEYS } from '#libs/map/inputs';
import type { Knowledge } from '#libs/map/knowledge';
import { isDeaf } from '#libs/map/manners';
import { namedInputs } from '#libs/map/offers';
import { objection } from '#libs/map/permission';
import { lineage, type Place } from '#libs/map/place';
import type { Position } from '#libs/map/position';
import { takesOnlySpeech } from '#libs/map/speech';
import type { Survey } from '#libs/map/survey';
import { standIn } from '#libs/map/twins';
import { durationOf } from '#libs/map/utterance';
import { bodyOf, isMute, messageOf } from '#libs/map/wording';
import { tasksAt, type Task } from '#libs/map/tasks';

/** The next input of a call: a task itself, or a known way towards it. */
export interface Move {
  input: string;
  task: Task;
  travelling: boolean;
}

/** A key press, and enough of the reply to know it. */
const HOP_MS = 1100;
/** What a new call is worth avoiding, beyond its seconds: many carriers round each call up. */
const NEW_CALL_MS = 2500;
/** Work further off than this many places is left to the scheduler, which keeps each decision cheap. */
const PLACES_SEARCHED = 24;

function hopMs(known: Knowledge, { to, outcome, sightings }: Branch): number {
  const latencyMs = sightings.at(-1)?.latencyMs ?? 0;
  const messageMs = durationOf(messageOf(outcome));
  const deaf = to.kind === 'place' && (isDeaf(to.bargeIn) || isMute(to) || takesOnlySpeech(to));
  if (deaf && outcome.wording) return HOP_MS + latencyMs + messageMs + durationOf(bodyOf(outcome.wording));
  return HOP_MS + latencyMs + (isDeaf(known.house.bargeInDuring({ outcome, heard: [] })) ? messageMs : 0);
}

/** What it costs to hang up and reach a place on a new call. */
function redialMs(known: Knowledge, place: Place): number {
  return lineage(place).reduce((sum, here) => {
    const branch = here.entry && branchesAt(known, here.entry.from).find(({ to }) => to === here);
    return sum + (branch ? hopMs(known, branch) : HOP_MS);
  }, NEW_CALL_MS);
}

/** Whether a task is free for a call to take, or for a new call if none is given. */
export function isFree(survey: Survey, { place, input, notIn, inPassing }: Task, call?: Call): boolean {
  if (inPassing && !call) return false;
  const holder = survey.calls.holder({ place: place.id, input });
  if (holder && holder !== call) return false;
  return !notIn?.some((seen) => seen.call === call?.id);
}

interface Stop extends Pick<Position, 'place' | 'strikes' | 'clean'> {
  costMs: number;
  /** The input that sets out for it. None where the call is now. */
  first?: string;
}

function suits({ house }: Knowledge, { needs }: Task, { place, strikes, clean }: Stop): boolean {
  if (needs === 'nothing') return true;
  if (needs === 'clean') return clean;
  if (strikes === 0) return true;
  if (needs === 'fresh') return false;
  if (needs === 'spare') return house.canSpare(place, strikes) || house.giveUps.length > 0;
  return house.canSpare(place, strikes) || house.triesAt(place) === undefined;
}

/** Goes on to the call's goal, or to the nearest free task that is cheaper to reach from here than on a new call. */
export function nextMove(survey: Survey, call: Call, at: Position): Move | undefined {
  const allowed = (place: Place, input: string): boolean => !objection(survey, place, input, at.inside || place.inside);
  const isGoal = ({ place, input }: Task): boolean => call.goal?.place === place.id && call.goal.input === input;
  const freeAt = (place: Place): Task[] =>
    tasksAt(survey, place).filter(
      (task) => (!task.last || isGoal(task)) && isFree(survey, task, call) && allowed(place, task.input),
    );
  const here: Stop = { ...at, costMs: 0 };

  const claimed = call.claim && survey.places[call.claim.place];
  const held = claimed && freeAt(claimed).find(({ input }) => input === call.claim?.input);
  const down = held && lineage(held.place).find(({ entry }) => entry?.from === at.place)?.entry?.input;
  if (held && down !== undefined && (at.clean || held.needs !== 'clean') && allowed(at.place, down)) {
    return { input: down, task: held, travelling: true };
  }
  if (held && held.place === at.place && suits(survey, held, here))
    return { input: held.input, task: held, travelling: false };

  // The last try may go on a probe, at the price of a new call. Leaving and coming back is often cheaper.
  const lastProbe = freeAt(at.place).find(({ needs }) => needs === 'probe');
  const lastProbeMs = lastProbe ? redialMs(survey, at.place) * LAST_TRY_SHARE : Infinity;
  const stops = [here];
  const seen = new Set<Place>();
  for (
    let stop = stops.shift();
    stop && stop.costMs <= lastProbeMs && seen.size < PLACES_SEARCHED;
    stop = stops.shift()
  ) {
    const { place, first, costMs } = stop;
    if (seen.has(place)) continue;
    if (first !== undefined) seen.add(place);
    const state = stop;
    const task = freeAt(place).find((free) => suits(survey, free, state));
    if (task && costMs <= redialMs(survey, place))
      return { input: first ?? task.input, task, travelling: first !== undefined };
    for (const branch of branchesAt(survey, place)) {
      const { input, to } = branch;
      if (to.kind !== 'place' || !allowed(place, input) || !isShortcut(survey, place, input)) continue;
      const there = standIn(survey, to);
      const clean = stop.clean && there.entry?.from === place;
      stops.push({ place: there, strikes: 0, clean, costMs: costMs + hopMs(survey, branch), first: first ?? input });
    }
    stops.sort((a, b) => a.costMs - b.costMs);
  }
  return lastProbe && { input: lastProbe.input, task: lastProbe, travelling: false };
}

/** A new call gives three tries where coming back gives two, so coming back has to cost under two thirds as much. */
const LAST_TRY_SHARE = 2 / 3;

/** Whether an input may be used just to get about: a key that is announced, changes nothing and always does the same. */
function isShortcut(known: Knowledge, place: Place, input: string): boolean {
  const option =
    (isKeys(input) && KEYS.includes(input)) || isSpoken(input) ? namedInputs(known, place).get(input) : undefined;
  return (
    option !== undefined && !option.changes && branchesAt(known, place).filter((b) => b.input === input).length === 1
  );
}
