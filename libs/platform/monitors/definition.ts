import { z } from 'zod';
import { checkSchema } from '#libs/monitor/run';
import { isSchedule } from '#libs/monitor/schedule';
import { hoursSchema, timeZoneSchema } from '../crawl/hours.js';

const MAX_CHANNELS = 20;

/** Of a monitor or an alert channel. It is a part of URLs, and a label of metrics. */
export const nameSchema = z
  .string()
  .regex(/^[A-Za-z\d][\w-]{0,63}$/, 'expected a name of up to 64 letters, digits, hyphens and underscores');

/** What a monitor has, besides its target's settings, in the configuration file and in the API alike. */
export const watchSchema = z.strictObject({
  title: z.string().min(1).max(200).optional().describe('What to call it in alerts and in the app.'),
  check: checkSchema.default('reachability').describe('What each run does.'),
  schedule: z
    .string()
    .max(200)
    .refine(isSchedule, "expected a cron schedule that comes round, such as '*/15 * * * *'")
    .describe('When to run: five cron fields, or six with the seconds first.'),
  timeZone: timeZoneSchema.default('UTC').describe('Of the schedule, and of hours that name none.'),
  openHours: hoursSchema.optional().describe('When the IVR is open. At other times, it has another approved map.'),
  alerts: z.array(nameSchema).max(MAX_CHANNELS).optional().describe('The channels to alert. By default, all.'),
  confirmSeconds: z.int().min(0).max(3600).default(30).describe('From a failed run to the run that confirms it.'),
  startSeconds: z.int().min(1).max(3600).default(240).describe('How long a run may wait for its first call.'),
  runMinutes: z.number().min(0.1).max(1440).default(60).describe('How long a run may last.'),
  paused: z.boolean().default(false),
});

export type Watch = z.output<typeof watchSchema>;
