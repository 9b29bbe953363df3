import { existsSync, readdirSync } from 'node:fs';
import { constants, getPriority, setPriority } from 'node:os';

const THREADS = '/proc/self/task';
/** With fewer calls, a core has time for everything. */
const BUSY_CALLS = 250;
/** Any more, and on a full core the listening falls a second behind. */
const NICER_BY = 4;

/** This process's threads, on Linux, where each has a priority of its own. Elsewhere none. */
export function threadsNow(): number[] {
  return existsSync(THREADS) ? readdirSync(THREADS).map(Number) : [];
}

/** Puts these threads behind the media threads, whose packets must leave on time. It takes no privilege. */
export function giveWayToMedia(threads: readonly number[], callsInProcess: number): void {
  if (callsInProcess < BUSY_CALLS) return;
  const priority = Math.min(constants.priority.PRIORITY_LOW, getPriority() + NICER_BY);
  for (const thread of threads) {
    try {
      setPriority(thread, priority);
    } catch {
      // The thread has ended.
    }
  }
}
