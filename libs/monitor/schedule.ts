import { CronExpressionParser } from 'cron-parser';

/** Bounds the work of counting, after a long outage of a frequent monitor. */
const MOST_COUNTED = 1000;

export interface Schedule {
  /** Five fields, or six with the seconds first. */
  schedule: string;
  timeZone: string;
}

function timesAfter({ schedule, timeZone }: Schedule, after: Date): () => Date {
  // The seed keeps an `H` field the same in every process.
  const times = CronExpressionParser.parse(schedule, { currentDate: after, tz: timeZone, hashSeed: schedule });
  return () => times.next().toDate();
}

export const nextTime = (schedule: Schedule, after: Date): Date => timesAfter(schedule, after)();

/** The parser would fill in missing fields, and so read "5" as every minute of each Friday. */
export function isSchedule(schedule: string): boolean {
  if (!/^(@[a-z]+|\S+(\s+\S+){4,5})$/.test(schedule.trim())) return false;
  try {
    return nextTime({ schedule, timeZone: 'UTC' }, new Date()) instanceof Date;
  } catch {
    return false;
  }
}

/** The times that have come, from `first` to `now`, oldest first. */
export function timesDue(schedule: Schedule, first: Date, now: Date): Date[] {
  const due: Date[] = [];
  const next = timesAfter(schedule, first);
  for (let time = first; time <= now && due.length <= MOST_COUNTED; time = next()) due.push(time);
  return due;
}
