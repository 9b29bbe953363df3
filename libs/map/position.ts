import type { Segment } from '#libs/line/line';
import type { Outcome, Place } from './place.js';

/** How far a reply has played: its opening message, the prompt proper, or all of it. */
export type Stage = 'lead' | 'body' | 'done';

/** Where a call is in the IVR, and how it got there. */
export interface Position {
  place: Place;
  stage: Stage;
  /** The reply that is playing or has just played, and its segments that are over. */
  reply?: { outcome: Outcome; heard: readonly Segment[]; refusal: boolean };
  /** The input that brought the reply on. */
  cause?: { place: Place; input: string };
  /** When the IVR last spoke. */
  quietFromMs: number;
  /** Wrong or missing inputs in a row at this place. */
  strikes: number;
  /** The call came straight down the tree, with no wrong input on the way. */
  clean: boolean;
  /** An answer was keyed in on this call. */
  inside: boolean;
  /** Keys that should have worked, and that this reply played on through. */
  missed: number;
  /** The last place that the call took for its look-alike. */
  standsFor?: Place;
}

export function startingPosition(place: Place): Position {
  return { place, stage: 'done', quietFromMs: 0, strikes: 0, clean: true, inside: false, missed: 0 };
}
