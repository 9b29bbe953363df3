import { z } from 'zod';
import { MAX_SCRIPTS, portableScriptSchema, wavsSchema } from '#libs/platform/scripts/portable';
import type { ScriptResult, StoredCall, SuiteResult } from '#libs/script/result';
import { callFileSchema } from '#libs/script/stored-call';
import { crawlRequestSchema, crawlsQuerySchema } from '../schemas.js';

/*
 * A suite is one run of some scripts.
 *
 * POST /api/suites                    SuiteRequestBody -> 201 SuiteView
 * GET  /api/suites                    suitesQuerySchema -> Page<SuiteView>, newest first
 * GET  /api/suites/ID                 -> SuiteView
 * POST /api/suites/ID/cancel          {} -> 202 SuiteView
 * GET  /api/suites/ID/results.json    -> SuiteResult. While it runs, a script with no call yet is `stopped`
 * GET  /api/suites/ID/scripts         pageQuerySchema -> Page<FinishedScript>, in the order in which they finished
 * GET  /api/suites/ID/report.html, /api/suites/ID/junit.xml
 * GET  /api/suites/ID/audio/FILE      An attempt's `audio` is relative to /api/suites/ID/. It takes a Range
 */

const writtenScriptSchema = z.strictObject({
  file: z.string().min(1).max(200).describe('A name for it, such as balance.txt or balance.yaml.'),
  text: z
    .string()
    .max(2 ** 20)
    .describe('In any of the three formats. It can use `answers`, but no variable and no other file.'),
});

export const scriptsSchema = z
  .array(z.union([writtenScriptSchema, portableScriptSchema], 'expected `file` and `text`, or a script as a model'))
  .min(1)
  .max(MAX_SCRIPTS);

export const suiteRequestSchema = crawlRequestSchema
  .pick({ target: true, name: true, answers: true, hours: true, languages: true, sip: true })
  .extend({
    concurrency: crawlRequestSchema.shape.concurrency,
    budgets: crawlRequestSchema.shape.budgets,
    scripts: scriptsSchema,
    wavs: wavsSchema.default([]),
    retries: z.int().min(0).max(10).default(0).describe('How many more calls a script gets after failing.'),
  });
export type SuiteRequestBody = z.input<typeof suiteRequestSchema>;

const scriptStatus = z.enum(['passed', 'flaky', 'failed', 'error', 'stopped']);

export const suiteSchema = z.object({
  id: z.string(),
  target: z.string(),
  name: z.string().optional(),
  monitor: z.string().optional().describe('The monitor whose run it is.'),
  status: z
    .enum(['running', 'complete', 'stopped', 'failed'])
    .describe('`complete` says nothing of how the scripts fared. `failed`: they could not be run.'),
  stoppedBy: z.string().optional().describe('Why it stopped or failed.'),
  startedAt: z.iso.datetime(),
  endedAt: z.iso.datetime().optional(),
  scripts: z.int(),
  tally: z.record(scriptStatus, z.int()).describe('The scripts that have finished, by status.'),
  audioKept: z.boolean(),
});
export type SuiteView = z.infer<typeof suiteSchema>;

export const suitesQuerySchema = crawlsQuerySchema
  .pick({ limit: true, after: true, target: true, status: true })
  .extend({
    monitor: z
      .string()
      .regex(/^[\w-]{1,64}$/)
      .optional()
      .describe("Without it, monitors' suites are left out."),
  });

const ms = z.number().optional();
const attemptSchema = z.object({
  problem: z
    .object({
      is: z.enum(['failed', 'error', 'late', 'stopped']),
      message: z.string(),
      step: z.int().optional(),
      where: z.string().optional(),
    })
    .optional(),
  steps: z.array(
    z.object({
      where: z.string(),
      text: z.string(),
      status: z.enum(['passed', 'failed', 'absent', 'not-reached']),
      startMs: ms,
      endMs: ms,
      responseMs: ms,
      diff: z
        .array(
          z.object({
            is: z.enum(['same', 'wildcard', 'forgiven', 'different']),
            expected: z.string(),
            heard: z.string(),
          }),
        )
        .optional(),
    }),
  ),
  captures: z.record(z.string(), z.string()),
  madeChanges: z.boolean(),
  call: z.custom<StoredCall>((call) => callFileSchema.shape.call.safeParse(call).success),
  audio: z
    .string()
    .regex(/^audio\/[\w-]+\.wav$/)
    .optional(),
});

const scriptResultSchema = z.object({
  name: z.string(),
  file: z.string(),
  tags: z.array(z.string()),
  status: scriptStatus,
  attempts: z.array(attemptSchema),
}) satisfies z.ZodType<ScriptResult>;

export const finishedScriptSchema = z.object({
  index: z.int().describe('Its place in the request, from 0.'),
  place: z.int().describe('Its place among those that have finished, from 1. As `after`, it skips all up to here.'),
  result: scriptResultSchema,
});
export type FinishedScript = z.infer<typeof finishedScriptSchema>;

export const suiteResultSchema = z.object({
  format: z.literal('dialtrace.results/1'),
  target: z.string(),
  startedAt: z.iso.datetime(),
  seconds: z.number(),
  scripts: z.array(scriptResultSchema),
}) satisfies z.ZodType<SuiteResult>;
