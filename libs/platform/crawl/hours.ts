import { z } from 'zod';
import { UserError } from '../user-error.js';

const DAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;

const time = z.string().regex(/^(([01]?\d|2[0-3]):[0-5]\d|24:00)$/, 'expected a time from 00:00 to 24:00');

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

export const timeZoneSchema = z.string().refine(isTimeZone, 'expected a time zone such as Europe/London');

const windowSchema = z
  .strictObject({
    days: z
      .array(z.enum(DAYS))
      .min(1)
      .default([...DAYS])
      .describe('The days on which the window opens.'),
    from: time.default('00:00'),
    to: time.default('24:00').describe('Earlier than `from` for a window that runs past midnight.'),
    timeZone: timeZoneSchema.optional().describe("By default, the machine's."),
  })
  .refine(({ from, to }) => minutesOf(from) !== minutesOf(to), '`from` and `to` are the same, so it never opens');

export const hoursSchema = z.array(windowSchema).min(1).max(50).describe('When calls may be placed.');
export type Hours = z.infer<typeof hoursSchema>;

function minutesOf(text: string): number {
  const [hours, minutes] = text.split(':');
  return Number(hours) * 60 + Number(minutes);
}

export function withinHours(hours: Hours | undefined, now: Date): boolean {
  if (hours === undefined) return true;
  return hours.some(({ days, from, to, timeZone }) => {
    const format = { timeZone, weekday: 'short', hour: '2-digit', minute: '2-digit', hourCycle: 'h23' } as const;
    const parts = new Intl.DateTimeFormat('en', format).formatToParts(now);
    const part = (name: string): string => parts.find(({ type }) => type === name)?.value ?? '';
    const today = DAYS.findIndex((day) => day === part('weekday').toLowerCase());
    const opened = (daysAgo: number): boolean => days.some((day) => day === DAYS.at(today - daysAgo));
    const [minute, start, end] = [minutesOf(`${part('hour')}:${part('minute')}`), minutesOf(from), minutesOf(to)];
    if (start < end) return opened(0) && minute >= start && minute < end;
    return (opened(0) && minute >= start) || (opened(1) && minute < end);
  });
}

/** For hours that are written in one place and kept in another. */
export function inTimeZone(hours: Hours | undefined, timeZone: string): Hours | undefined {
  return hours?.map((window) => ({ ...window, timeZone: window.timeZone ?? timeZone }));
}

export function describeHours(hours: Hours): string {
  const described = hours.map(({ days, from, to, timeZone }) =>
    [days.length < DAYS.length && days.join(', '), `${from} to ${to}`, timeZone].filter(Boolean).join(' '),
  );
  return described.join('; ');
}

/** For the start of a job, before its first call. */
export function checkHours(hours: Hours | undefined): void {
  if (hours === undefined || withinHours(hours, new Date())) return;
  throw new UserError(`No call was placed: it is outside the allowed hours (${describeHours(hours)}).`);
}
