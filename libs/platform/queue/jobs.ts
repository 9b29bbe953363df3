import { z } from 'zod';

const crawl = z.string();

/** Each job has a queue of its own. Payloads only name things in a crawl's log, so no secret ever enters a queue. */
export const JOBS = {
  /** For the scheduler: see what is still unknown. */
  plan: z.strictObject({ crawl }),
  /** For a worker: place one call. */
  walk: z.strictObject({ crawl, call: z.string() }),
  /** For asr: answer one question about audio. */
  read: z.strictObject({ crawl, request: z.string() }),
  /** For graph: fold the facts into a map. */
  fold: z.strictObject({ crawl }),
};

export type JobName = keyof typeof JOBS;
export type Payload<Name extends JobName> = z.infer<(typeof JOBS)[Name]>;
export const JOB_NAMES = Object.keys(JOBS) as JobName[];
