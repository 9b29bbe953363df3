import type { FailureCause } from '#libs/line/ending';
import type { Fact, Query } from '#libs/map/facts';

/** Anything but `working` comes only once every call has ended. */
export type CrawlState =
  | { is: 'working' }
  | { is: 'finished' }
  /** By a budget or by the user. */
  | { is: 'stopped'; reason: string }
  | { is: 'failed'; cause: FailureCause; message: string };

/** What the scheduler should do now. A planner names each walk and query once. */
export interface Plan {
  walks: Extract<Fact, { type: 'walk' }>[];
  queries: Query[];

  state: CrawlState;
}
