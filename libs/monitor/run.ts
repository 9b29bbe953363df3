import { z } from 'zod';

export const checkSchema = z.enum(['reachability', 'scripts', 'map']);
export const periodSchema = z.enum(['open', 'closed']);
export const causeSchema = z.enum(['schedule', 'confirmation', 'request']);
export const outcomeSchema = z
  .enum(['running', 'passed', 'failed', 'error', 'missed', 'skipped'])
  .describe("Only `failed` is the IVR's fault. `error` is ours. `skipped`: it was called off, or its hours ended.");

export const problemSchema = z.object({
  type: z.string().describe("A finding's type, `script`, or why a call failed, such as `busy`."),
  path: z.array(z.string()).describe("A finding's path, or a script's name and the place of its step."),
  message: z.string(),
});

export const figuresSchema = z.object({
  answerMs: z.number().optional().describe('From dialling to the answer.'),
  responseMs: z.number().optional().describe('From the answer, or an input, to the reply.'),
  mos: z.number().optional(),
});

export type Check = z.infer<typeof checkSchema>;
export type Period = z.infer<typeof periodSchema>;
export type Cause = z.infer<typeof causeSchema>;
export type Outcome = z.infer<typeof outcomeSchema>;
export type Problem = z.infer<typeof problemSchema>;
export type Figures = z.infer<typeof figuresSchema>;

/** What one run of a monitor found. */
export interface Verdict extends Figures {
  outcome: Exclude<Outcome, 'running' | 'missed'>;
  message: string;
  problems: Problem[];
}
