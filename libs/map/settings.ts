import { z } from 'zod';
import { mapSchema } from './format.js';

const path = z.array(z.string().min(1).max(100)).max(100);
const count = z.number().int().positive();

export const budgetsSchema = z.strictObject({
  calls: count.default(1000).describe('The most calls to place.'),
  minutes: z.number().positive().default(240).describe('The most call minutes to spend.'),
  depth: count.default(12).describe('The most inputs from the start of a call to a menu that is explored.'),
  callSeconds: count.default(600).describe('The longest that one call may last.'),
});

export const thresholdsSchema = z.strictObject({
  responseMs: count.default(3000).describe('From an input to its reply, not counting the wait for another digit.'),
  deadAirMs: count.default(5000).describe('The longest silence inside a prompt.'),
  quietDb: z.number().default(-38).describe('The lowest speech level, in dB below full scale.'),
  unevenDb: z.number().positive().default(12).describe('How far the level may differ within one prompt.'),
  clipped: z.number().positive().default(0.01).describe('The share of samples that may be clipped.'),
  mos: z.number().min(1).max(5).default(3.6).describe('The lowest MOS of a typical call.'),
  options: count.default(7).describe('The most options in one menu.'),
  promptSeconds: count.default(45).describe('The longest menu prompt.'),
  depth: count.default(5).describe('The most inputs to reach a menu.'),
  personSeconds: count.default(90).describe('The longest time to reach a person.'),
});

export const acceptedSchema = z.strictObject({
  type: z.string(),
  path: path.optional().describe('Without it, every finding of the type is accepted.'),
  reason: z.string().default('Accepted in the configuration.'),
});

/** Everything that decides what a crawl does and concludes. It holds no secret, and is stored with the crawl. */
export const settingsSchema = z.strictObject({
  target: z.string(),
  concurrency: count.max(1000).default(4),
  keys: z.enum(['all', 'announced']).default('all'),
  repeat: count.max(100).optional().describe('Try every edge this many times, transfers too.'),
  answerNames: z.array(z.string()).default([]),
  phrases: z
    .array(
      z
        .string()
        .max(200)
        .regex(/[A-Za-z0-9]/, 'expected words to say, in Latin letters'),
    )
    .max(100)
    .default([])
    .describe('What to say at an open question, such as "How can I help you?"'),
  allowChanges: z.boolean().default(false),
  wrongPins: count
    .min(2)
    .max(10)
    .optional()
    .describe('Key in up to this many wrong PINs, to see that the IVR stops taking them.'),
  start: path.default([]).describe('Explore only what lies behind this path.'),
  avoid: z
    .strictObject({ words: z.array(z.string().min(1)).default([]), paths: z.array(path).default([]) })
    .prefault({}),
  budgets: budgetsSchema.prefault({}),
  thresholds: thresholdsSchema.prefault({}),
  severities: z
    .record(z.string(), z.enum(['error', 'warning', 'note']))
    .default({})
    .describe('By finding type.'),
  accepted: z.array(acceptedSchema).default([]),
  baseline: mapSchema.optional().describe('A map of the same IVR, to check rather than discover.'),
});

export type Settings = z.infer<typeof settingsSchema>;
