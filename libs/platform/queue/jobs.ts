import { z } from 'zod';

const crawl = z.string();
const run = z.array(z.strictObject({ sound: z.string(), pauseMs: z.number() }));
const query = z.object({
  id: z.string(),
  run,
  language: z.string(),
  written: z.string(),
  alternatives: z.array(z.string()),
});

/**
 * Each job has a queue of its own. Payloads hold ids and masked words, so no secret ever enters a queue.
 * A job is only a nudge: whoever needs its result asks again until the log has it, so a queue may lose everything.
 */
export const JOBS = {
  /** For the scheduler: take this crawl on, unless another has. */
  plan: z.strictObject({ crawl }),
  /** For a worker: place one call, of a crawl or of a script, or hold one caller's seat in a load test. */
  walk: z.union([
    z.strictObject({ crawl, call: z.string() }),
    z.strictObject({ suite: z.string(), script: z.int(), number: z.int() }),
    z.strictObject({ load: z.string(), seat: z.int() }),
  ]),
  /** For asr: give a crawl's sounds their words, say whether a key was misheard, or answer a script's reading. */
  read: z.union([
    z.strictObject({ crawl, run, edition: z.number().optional() }),
    z.strictObject({ crawl, query }),
    z.strictObject({ reading: z.string() }),
  ]),
  /** For graph: fold the facts into a map. */
  fold: z.strictObject({ crawl }),
};

export type JobName = keyof typeof JOBS;
export type Payload<Name extends JobName> = z.infer<(typeof JOBS)[Name]>;
export const JOB_NAMES = Object.keys(JOBS) as JobName[];
