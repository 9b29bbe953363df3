import { z } from 'zod';
import { phoneOptionsSchema } from '#libs/line/phone/options';
import { findingSchema } from '#libs/map/format';
import { settingsSchema } from '#libs/map/settings';
import { optionsSchema } from '#libs/platform/config/schema';
import { MACHINE_SETTINGS } from '#libs/platform/dialling/policy';

const MAX_ANSWERS = 100;
const MAX_PAGE = 200;

const { answers, hours, languages } = optionsSchema.shape;
const status = z.enum(['running', 'complete', 'stopped', 'failed']);
/** PostgreSQL refuses \u0000 in text. */
const target = z.string().regex(/^[!-~]{1,2048}$/, 'expected a SIP URI such as sip:5000@pbx.example.com');

/** The names are those of dialtrace.yaml. */
export const crawlRequestSchema = z.strictObject({
  ...settingsSchema.omit({ answerNames: true }).shape,
  target: target.describe('A SIP URI that the server may dial.'),
  name: z.string().max(200).optional().describe('What you call the target.'),
  answers: answers.refine((all) => Object.keys(all ?? {}).length <= MAX_ANSWERS, `expected at most ${MAX_ANSWERS}`),
  hours,
  languages,
  sip: phoneOptionsSchema.omit(MACHINE_SETTINGS).prefault({}),
});
export type CrawlRequestBody = z.input<typeof crawlRequestSchema>;

export const crawlSchema = z.object({
  id: z.string(),
  target: z.string(),
  status: status.describe('It is `running` until its last map has been drawn.'),
  stoppedBy: z.string().optional().describe('Why it stopped or failed.'),
  startedAt: z.iso.datetime(),
  endedAt: z.iso.datetime().optional(),
  facts: z.int().describe('The length of its log. As a Last-Event-ID, it skips all that has happened so far.'),
  audioKept: z.boolean().describe('False once its audio is past its retention.'),
});
export type CrawlView = z.infer<typeof crawlSchema>;

export const crawlDetailSchema = crawlSchema.extend({
  spec: z.record(z.string(), z.unknown()).describe('Its settings, as it runs with them. They hold no secret.'),
});
export type CrawlDetail = z.infer<typeof crawlDetailSchema>;

export const callSchema = z.object({
  id: z.string(),
  inputs: z.array(z.string()).describe('An answer is given by its name.'),
  seconds: z.number(),
  ending: z
    .object({
      by: z.enum(['us', 'ivr', 'transfer', 'failure']),
      cause: z.string().optional(),
      message: z.string().optional(),
    })
    .optional()
    .describe('Missing while the call is up.'),
  audio: z.string().optional().describe("The recording, relative to the crawl's URL."),
});
export type CallView = z.infer<typeof callSchema>;

export const callDetailSchema = callSchema.extend({
  steps: z.array(z.object({ action: z.object({ input: z.string(), atMs: z.number() }), untilMs: z.number() })),
  network: z.object({ codec: z.string(), packetsReceived: z.number(), packetsLost: z.number() }).optional(),
});
export type CallDetail = z.infer<typeof callDetailSchema>;

export const callEventSchema = z.object({ type: z.enum(['dial', 'end']), call: z.string() });

const limit = z.coerce.number().int().min(1).max(MAX_PAGE).default(50);
const AFTER = 'The `next` of the page before.';
const NO_CURSOR = 'expected the `next` of an earlier page';

export const pageQuerySchema = z.strictObject({
  limit,
  after: z
    .string()
    .regex(/^\d{1,9}$/, NO_CURSOR)
    .optional()
    .describe(AFTER),
});
export const crawlsQuerySchema = z.strictObject({
  limit,
  after: z
    .string()
    .regex(/^\d{1,14}_[\w-]{1,64}$/, NO_CURSOR)
    .optional()
    .describe(AFTER),
  target: target.optional(),
  status: status.optional(),
});
export const findingsQuerySchema = pageQuerySchema.extend({ severity: findingSchema.shape.severity.optional() });

export interface Page<Item> {
  items: Item[];
  next?: string | undefined;
}

export function pageSchema<Item>(item: z.ZodType<Item>): z.ZodType<Page<Item>> {
  return z.object({ items: z.array(item), next: z.string().optional().describe('Missing on the last page.') });
}

export const problemSchema = z.object({ message: z.string() });
