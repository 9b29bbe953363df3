import { z } from 'zod';
import type { IvrMap } from '#libs/map/format';
import { checkSchema, type Period } from '#libs/monitor/run';
import { isSchedule } from '#libs/monitor/schedule';
import { hoursSchema, inTimeZone, timeZoneSchema, withinHours } from '../crawl/hours.js';
import type { CrawlSpec } from '../crawl/spec.js';
import type { Sealed } from '../database/suite-store.js';
import { UserError } from '../user-error.js';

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

/** All of a monitor that is stored in the clear. */
export interface MonitorSettings {
  watch: Watch;
  /** Its `baseline` is left out: approved maps are kept apart. */
  spec: CrawlSpec;
  /** By name. */
  scripts: string[];
}

export interface Definition {
  name: string;
  settings: MonitorSettings;
  sealed: Sealed;
  maps: Record<Period, IvrMap | undefined>;
}

interface Parts {
  name: string;
  watch: Watch;
  spec: CrawlSpec;
  sealed: Sealed;
  closedBaseline: IvrMap | undefined;
}

/** Throws a UserError where the parts do not fit together. */
export function defineMonitor({ name, watch, spec, sealed, closedBaseline }: Parts): Definition {
  const { baseline, ...settings } = spec.settings;
  const { check, timeZone, openHours } = watch;
  const hasScripts = sealed.scripts.length > 0;
  if (check === 'scripts' && !hasScripts) throw new UserError('scripts: the check `scripts` needs at least one.');
  if (check !== 'scripts' && hasScripts) throw new UserError('scripts: they are run only with `check: scripts`.');
  if (closedBaseline && !openHours) throw new UserError('closedBaseline: it needs `openHours`.');
  if (check !== 'map' && openHours) {
    throw new UserError(
      'openHours: they choose between approved maps, so they need `check: map`. To call only at some times, set `hours`.',
    );
  }
  return {
    name,
    settings: {
      watch: { ...watch, openHours: inTimeZone(openHours, timeZone) },
      spec: { ...spec, settings, hours: inTimeZone(spec.hours, timeZone) },
      scripts: sealed.scripts.map(({ script }) => script.name),
    },
    sealed,
    maps: check === 'map' ? { open: baseline, closed: closedBaseline } : { open: undefined, closed: undefined },
  };
}

export const periodAt = ({ openHours }: Watch, time: Date): Period =>
  withinHours(openHours, time) ? 'open' : 'closed';
