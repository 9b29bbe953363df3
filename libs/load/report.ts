import { z } from 'zod';
import { profileSchema } from './profile.js';

export const LOAD_FORMAT = 'dialtrace.load/1';

export const SETUP_CAUSES = ['busy', 'refused', 'unanswered', 'slow-answer'] as const;
export const PROMPT_CAUSES = ['slow-prompt', 'broken-audio', 'missing-prompt', 'wrong-prompt', 'hung-up'] as const;
const cause = z.enum([...SETUP_CAUSES, ...PROMPT_CAUSES]);
export type Cause = z.infer<typeof cause>;

const spread = z
  .object({ count: z.int(), p50: z.number(), p95: z.number(), p99: z.number(), worst: z.number() })
  .describe('That share of the values were this good or better.');
export type Spread = z.infer<typeof spread>;

const figuresSchema = z.object({
  attempts: z.int(),
  answered: z.int(),
  failed: z.int().describe('Calls with a fault that is the IVR’s.'),
  unjudged: z.int().describe('Calls with a fault that may be ours. They do not count as failed.'),
  causes: z.partialRecord(cause, z.int()).describe('Failed calls, by their first fault.'),
  statuses: z.record(z.string(), z.int()).describe('Refusals, by SIP status.'),
  answerMs: spread.optional().describe('From when the call was due.'),
  firstAudioMs: spread.optional().describe('From when the call was due.'),
  responseMs: spread.optional().describe('From the end of an input to the start of the prompt.'),
  lossPercent: spread.optional(),
  jitterMs: spread.optional(),
  mos: spread.optional(),
});
export type Figures = z.infer<typeof figuresSchema>;

const capacitySchema = z.object({
  result: z
    .enum(['held', 'degraded', 'faulty', 'inconclusive'])
    .describe('`faulty`: calls failed, but not evidently from load. `inconclusive`: our own side fell short.'),
  concurrentCalls: z.int().describe('The most calls at once that the IVR served without degrading.'),
  degradedAt: z.int().optional().describe('The fewest calls at once at which it did degrade.'),
  cause: cause.optional().describe('What gave way first.'),
  callsPerSecond: z.number().optional().describe('In a run by rate: the rate at which it degraded, or that it held.'),
  sentence: z.string(),
});
export type Capacity = z.infer<typeof capacitySchema>;

const workerSchema = z.object({
  name: z.string(),
  callers: z.int(),
  attempts: z.int(),
  state: z.enum(['calling', 'finished', 'lost']),
  lostAtSeconds: z.number().optional(),
  lostCalls: z.int().describe('Open when it was last heard from. They count nowhere else.'),
  worstLagMs: z.number(),
  sentLateMs: spread.optional().describe('How late its packets left.'),
});
export type WorkerFigures = z.infer<typeof workerSchema>;

const failedCallSchema = z.object({
  journey: z.string(),
  cause,
  message: z.string(),
  atSeconds: z.number(),
  calls: z.int().describe('At once, at that moment.'),
  audio: z.string().optional().describe('A WAV file, relative to load.json.'),
});
export type FailedCall = z.infer<typeof failedCallSchema>;

export const loadReportSchema = z.object({
  format: z.literal(LOAD_FORMAT),
  target: z.string(),
  startedAt: z.iso.datetime(),
  seconds: z.number(),
  plannedSeconds: z.number(),
  status: z.enum(['running', 'complete', 'stopped']),
  stoppedBy: z.string().optional(),
  profile: profileSchema,
  capacity: capacitySchema,
  thresholds: z.array(z.object({ name: z.string(), limit: z.number(), value: z.number(), broken: z.boolean() })),
  notices: z.array(z.string()),
  openCalls: z.int(),
  peakCalls: z.int(),
  quietCalls: z.int().describe('Placed before the load. They count nowhere else.'),
  skippedCalls: z.int().describe('Arrivals that found `profile.calls` open, and were not placed.'),
  totals: figuresSchema,
  timeline: z.array(figuresSchema.extend({ fromSeconds: z.number(), toSeconds: z.number(), calls: z.int() })),
  levels: z.array(figuresSchema.extend({ fromCalls: z.int(), toCalls: z.int() })),
  journeys: z.array(
    z.object({
      name: z.string(),
      weight: z.number(),
      attempts: z.int(),
      failed: z.int(),
      checkedPercent: z.number().describe('Of its speech: what is the same on every call, and so is checked.'),
    }),
  ),
  workers: z.array(workerSchema),
  failedCalls: z.array(failedCallSchema).describe('The first few of each cause.'),
});
export type LoadReport = z.infer<typeof loadReportSchema>;
