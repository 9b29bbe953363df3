import { z } from 'zod';
import { planSchema } from '#libs/load/plan';
import { loadReportSchema } from '#libs/load/report';
import { crawlRequestSchema, crawlSchema, crawlsQuerySchema } from '../schemas.js';

export const loadRequestSchema = z.strictObject({
  ...planSchema.shape,
  ...crawlRequestSchema.pick({ target: true, name: true, hours: true, sip: true }).shape,
  ownsTarget: z.boolean().default(false).describe('The target is yours to test. Needed for more than a modest load.'),
  workerWaitSeconds: z.number().min(0).max(3600).default(120).describe('How long to wait for enough workers.'),
  allowFewer: z.boolean().default(false).describe('With too few workers, run a smaller load rather than none.'),
});
export type LoadRequestBody = z.input<typeof loadRequestSchema>;

export const loadSchema = z.object({
  ...crawlSchema.pick({ id: true, target: true, stoppedBy: true, startedAt: true, endedAt: true }).shape,
  name: z.string().optional(),
  status: crawlSchema.shape.status.describe('`failed`: it could not be run. What the IVR did is in its report.'),
  phase: z.string().describe('What it is doing, in words.'),
});
export type LoadView = z.infer<typeof loadSchema>;

export const loadDetailSchema = loadSchema.extend({
  report: loadReportSchema.optional().describe('Its load.json so far, from the start of the load. New every second.'),
});
export type LoadDetail = z.infer<typeof loadDetailSchema>;

export const loadsQuerySchema = crawlsQuerySchema.omit({ target: true });
