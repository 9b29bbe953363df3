import type { Cause } from '#libs/monitor/run';
import { nextTime, timesDue } from '#libs/monitor/schedule';
import { withinHours } from '../crawl/hours.js';
import type { Missed } from '../database/monitor-runs.js';
import type { StoredMonitor } from '../database/monitor-store.js';

/** A run that has not begun this long after its time has been missed. A restart fits in it. */
export const LATE_MS = 60_000;

export interface Due {
  nextAt?: Date | undefined;
  missed?: Missed | undefined;
  begin?: Cause | undefined;
}

type Timed = Pick<StoredMonitor, 'watch' | 'paused' | 'nextAt' | 'confirmAt' | 'running'> & {
  spec: Pick<StoredMonitor['spec'], 'hours'>;
};

/** What a monitor's schedule calls for now, if anything. However many runs were missed, one makes up for them. */
export function dueAt({ watch, spec, paused, nextAt, confirmAt, running }: Timed, now: Date): Due | undefined {
  if (paused) return undefined;
  const mayCall = !running && withinHours(spec.hours, now);
  const confirmation = mayCall && confirmAt !== null && confirmAt <= now ? 'confirmation' : undefined;
  if (nextAt > now) return confirmation && { begin: confirmation };

  const times = timesDue(watch, nextAt, now).filter((time) => withinHours(spec.hours, time));
  const last = times.at(-1);
  const isOnTime = mayCall && last !== undefined && now.getTime() - last.getTime() < LATE_MS;
  const missed = isOnTime ? times.slice(0, -1) : times;
  const message = running ? 'The run before had not ended.' : 'No scheduler was running.';
  return {
    nextAt: nextTime(watch, now),
    missed: missed[0] && { at: missed[0], count: missed.length, message },
    begin: mayCall && last ? 'schedule' : confirmation,
  };
}
