import { DIAL, TIMEOUT } from './inputs.js';
import { lineage, type Place } from './place.js';
import type { Settings } from './settings.js';
import { isMute } from './wording.js';

/** The inputs from the start of a call to a place. Waiting through a long pause is none. */
export function pathTo(place: Place): string[] {
  return lineage(place)
    .flatMap(({ entry }) => (!entry || entry.input === DIAL || isPause(entry.from, entry.input) ? [] : entry.input))
    .reverse();
}

/** A timeout where nothing was asked: the IVR was only slow. */
export function isPause(place: Place, input: string): boolean {
  return input === TIMEOUT && isMute(place);
}

/** The input that the path to start from gives at a place, if the place lies on the way there. */
export function nextOnStart({ start }: Settings, place: Place): string | undefined {
  if (start.length === 0 || !place.entry) return undefined;
  const path = pathTo(place);
  return path.every((input, at) => input === start[at]) ? start[path.length] : undefined;
}
