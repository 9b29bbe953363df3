import { z } from 'zod';
import { channelSchema } from '#libs/alerts/channel';
import { findingSchema, mapSchema } from '#libs/map/format';
import { causeSchema, checkSchema, figuresSchema, outcomeSchema, periodSchema, problemSchema } from '#libs/monitor/run';
import { nameSchema, watchSchema } from '#libs/platform/monitors/definition';
import { wavsSchema } from '#libs/platform/scripts/portable';
import { crawlRequestSchema, crawlsQuerySchema, pageQuerySchema } from '../schemas.js';
import { scriptsSchema } from '../scripts/schemas.js';

/*
 * GET    /api/overview                          -> Overview
 * GET    /api/monitors                          -> Page<MonitorView>, all of them, by name
 * POST   /api/monitors                          MonitorRequestBody -> 201 MonitorDetail
 * GET    /api/monitors/NAME                     -> MonitorDetail
 * PUT    /api/monitors/NAME                     MonitorRequestBody -> MonitorDetail. Secrets and scripts stay unless given
 * DELETE /api/monitors/NAME                     -> 204. This and PUT are 409 for a monitor of the configuration file
 * POST   /api/monitors/NAME/pause               PauseBody -> MonitorDetail
 * POST   /api/monitors/NAME/runs                {} -> 201 RunView. Runs it now; 409 while a run is going
 * GET    /api/monitors/NAME/runs                runsQuerySchema -> Page<RunView>, newest first
 * GET    /api/monitors/NAME/runs/RUN            -> RunView
 * GET    /api/monitors/NAME/runs/RUN/diff       -> Diff, from the map that the run was checked against
 * GET    /api/monitors/NAME/maps/PERIOD         -> IvrMap, as approved for `open` or `closed` hours
 * POST   /api/monitors/NAME/approve             ApproveBody -> MonitorDetail
 * POST   /api/monitors/NAME/accept              AcceptBody -> MonitorDetail
 * POST   /api/monitors/NAME/unaccept            AcceptBody -> MonitorDetail
 * GET    /api/diff?old=CRAWL&new=CRAWL          -> Diff, of any two crawls, such as the `crawl` of two runs
 * GET    /api/alerts                            alertsQuerySchema -> Page<AlertView>, newest first
 * GET    /api/alert-channels                    -> Page<ChannelView>, all of them, by name
 * PUT    /api/alert-channels/NAME               ChannelBody -> ChannelView
 * DELETE /api/alert-channels/NAME               -> 204. This and PUT are 409 for a channel of the configuration file
 * POST   /api/alert-channels/NAME/test          {} -> DeliveryView, once it has been tried
 */

const time = z.iso.datetime();
const id = z.string().regex(/^[\w-]{1,64}$/, 'expected an id');
const source = z.enum(['file', 'api']);

/** A crawl's settings, whose `baseline` is the approved map for open hours, and when and what to check. */
export const monitorRequestSchema = crawlRequestSchema.extend({
  ...watchSchema.shape,
  name: nameSchema,
  scripts: scriptsSchema.optional().describe('For the check `scripts`.'),
  wavs: wavsSchema.default([]),
  closedBaseline: mapSchema.optional().describe('The approved map for closed hours.'),
});
export type MonitorRequestBody = z.input<typeof monitorRequestSchema>;

export const runSchema = z.object({
  id: z.string(),
  monitor: z.string(),
  cause: causeSchema,
  period: periodSchema,
  outcome: outcomeSchema,
  startedAt: time.describe('For missed runs, when the first was due.'),
  endedAt: time.optional(),
  message: z.string().optional(),
  problems: z.array(problemSchema),
  missed: z.int().optional().describe('How many missed runs this stands for.'),
  crawl: z.string().optional().describe('Of a map check: /api/crawls/ID.'),
  suite: z.string().optional().describe('Of the other checks: /api/suites/ID.'),
  ...figuresSchema.shape,
});
export type RunView = z.infer<typeof runSchema>;

export const runsQuerySchema = crawlsQuerySchema
  .pick({ limit: true, after: true })
  .extend({ outcome: outcomeSchema.optional() });

export const statusSchema = z
  .enum(['up', 'suspect', 'down', 'blind', 'overdue', 'paused', 'new'])
  .describe(
    '`suspect`: a failure awaits its confirming run. `blind`: a failure of our own keeps it from being checked. ' +
      '`overdue`: no scheduler has started its run. `new`: no run has judged it yet.',
  );
export type MonitorStatus = z.infer<typeof statusSchema>;

export const monitorSchema = z.object({
  name: z.string(),
  title: z.string().describe('Its name, unless it has one.'),
  target: z.string(),
  check: checkSchema,
  schedule: z.string(),
  timeZone: z.string(),
  source,
  status: statusSchema,
  since: time.optional().describe('When it last went up or down.'),
  nextRunAt: time.optional(),
  running: z.string().optional().describe('The id of the run that is going.'),
});
export type MonitorView = z.infer<typeof monitorSchema>;

const share = z.number().optional();
export const uptimeSchema = z
  .object({ day: share, week: share, month: share })
  .describe('Passed runs among those that passed or failed, from 0 to 1. Confirming runs do not count.');

export const daySchema = z.object({
  day: z.iso.date().describe('In UTC.'),
  passed: z.int(),
  failed: z.int(),
  error: z.int(),
  missed: z.int(),
  ...figuresSchema.shape,
});
export type DayView = z.infer<typeof daySchema>;

export const monitorSummarySchema = monitorSchema.extend({
  uptime: uptimeSchema,
  lastRun: runSchema.optional().describe('The last that passed, failed or met an error.'),
  recent: z
    .array(runSchema.pick({ id: true, outcome: true, startedAt: true }))
    .describe('The last 30 runs, oldest first.'),
  trend: z.array(daySchema).describe('Those of the last 30 days that had runs, oldest first. Figures are means.'),
});
export type MonitorSummary = z.infer<typeof monitorSummarySchema>;

export const overviewSchema = z.object({ at: time, monitors: z.array(monitorSummarySchema) });
export type Overview = z.infer<typeof overviewSchema>;

export const acceptSchema = z.strictObject({
  type: z.string().min(1).max(100),
  path: z.array(z.string().min(1).max(100)).max(100),
  reason: z.string().min(1).max(500).default('Accepted for this monitor.'),
});
export type AcceptBody = z.input<typeof acceptSchema>;

export const monitorDetailSchema = monitorSummarySchema.extend({
  watch: watchSchema,
  spec: z.record(z.string(), z.unknown()).describe("Its target's settings, as a crawl has them. They hold no secret."),
  scripts: z.array(z.string()).describe('The names of its scripts.'),
  approved: z.array(
    z.object({
      period: periodSchema,
      at: time,
      by: z.enum(['request', 'definition', 'first-run']),
      crawl: z.string().optional().describe('The crawl that has its audio, if this server made it.'),
    }),
  ),
  accepted: z.array(acceptSchema),
});
export type MonitorDetail = z.infer<typeof monitorDetailSchema>;

export const pauseSchema = z.strictObject({ paused: z.boolean() });
export type PauseBody = z.input<typeof pauseSchema>;

export const approveSchema = z.strictObject({
  crawl: id.describe("A complete crawl of the monitor's target."),
  period: periodSchema.optional().describe('By default, the one in which the crawl began.'),
});
export type ApproveBody = z.input<typeof approveSchema>;

export const diffQuerySchema = z.strictObject({ old: id, new: id });

const sideSchema = z.object({
  map: mapSchema,
  crawl: z.string().optional().describe("While its audio is kept: the map's audio is relative to /api/crawls/ID/."),
});

export const diffSchema = z.object({
  old: sideSchema,
  new: sideSchema,
  differences: z.array(
    z.object({
      type: z.enum(['prompt-changed', 'option-added', 'option-removed', 'option-moved', 'route-changed']),
      path: z.array(z.string()),
      message: z.string(),
      node: z.string().describe('In the new map.'),
      oldNode: z.string().optional().describe('Its counterpart in the old map.'),
    }),
  ),
  newFindings: z.array(findingSchema).describe('Of the new map. Differences are not repeated here.'),
  goneFindings: z.array(findingSchema).describe('Of the old map.'),
});
export type Diff = z.infer<typeof diffSchema>;

export const deliverySchema = z.object({
  channel: z.string(),
  status: z.enum(['pending', 'sent', 'failed']),
  tries: z.int(),
  error: z.string().optional().describe('Why the last try failed.'),
});
export type DeliveryView = z.infer<typeof deliverySchema>;

export const alertSchema = z.object({
  id: z.string(),
  type: z
    .enum(['down', 'recovered', 'blind', 'watching', 'test'])
    .describe('`down` ends with `recovered`. `blind`, a failure of our own, ends with `watching`.'),
  at: time,
  monitor: z.string().optional(),
  run: z.string().optional(),
  summary: z.string(),
  deliveries: z.array(deliverySchema),
});
export type AlertView = z.infer<typeof alertSchema>;

export const alertsQuerySchema = pageQuerySchema.extend({ monitor: nameSchema.optional() });

export const channelRequestSchema = channelSchema;
export type ChannelBody = z.input<typeof channelRequestSchema>;

export const channelViewSchema = z.object({
  name: z.string(),
  type: z.enum(['webhook', 'slack', 'email', 'pagerduty']),
  host: z.string().describe('The rest of its settings are secret.'),
  source,
});
export type ChannelView = z.infer<typeof channelViewSchema>;
