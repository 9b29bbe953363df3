import { expect, it } from 'vitest';
import { hoursSchema, withinHours } from './hours.js';

const office = hoursSchema.parse([{ days: ['mon', 'fri'], from: '9:00', to: '17:30', timeZone: 'America/New_York' }]);
const sundayNight = hoursSchema.parse([{ days: ['sun'], from: '22:00', to: '06:00', timeZone: 'UTC' }]);

it.each([
  ['at opening time in winter', '2026-01-05T14:00Z', true],
  ['a minute before it', '2026-01-05T13:59Z', false],
  ['an hour sooner in summer', '2026-07-06T13:00Z', true],
  ['at closing time', '2026-01-05T22:30Z', false],
  ['on a day that is not listed', '2026-01-06T15:00Z', false],
])('office hours %s (%s): %s', (_, time, allowed) => {
  expect(withinHours(office, new Date(time))).toBe(allowed);
});

it.each([
  ['2026-01-04T23:00Z', true],
  ['2026-01-05T00:30Z', true],
  ['2026-01-05T06:00Z', false],
  ['2026-01-05T23:00Z', false],
  ['2026-01-04T03:00Z', false],
])('a window that opens on Sunday night runs into Monday morning: %s %s', (time, allowed) => {
  expect(withinHours(sundayNight, new Date(time))).toBe(allowed);
});

it.each([{ timeZone: 'Mars/Olympus' }, { from: '25:00' }, { from: '9:00', to: '09:00' }])('refuses %j', (window) => {
  expect(hoursSchema.safeParse([window]).success).toBe(false);
});
