import type { Ending } from '#libs/line/ending';
import { type Attempt, type ScriptResult, statusOf } from '#libs/script/result';
import type { SuiteCall } from '../database/suite-calls.js';
import type { Title } from '../database/suite-store.js';

/** `audio` is an attempt's path, which is relative to its suite. */
export const recordingKey = (suite: string, audio: string): string => `${suite}/${audio}`;

/** A call that was never placed, or of which nothing is known. */
export function lostAttempt(ending: Extract<Ending, { by: 'failure' }>): Attempt {
  const call = { durationMs: 0, segments: [], sent: [], ending };
  return { problem: { is: 'error', message: ending.message }, steps: [], captures: {}, madeChanges: false, call };
}

/** One for each title, from those of `calls` that are over. */
export function resultsOf(titles: readonly Title[], calls: readonly SuiteCall[]): ScriptResult[] {
  const attempts = titles.map((): Attempt[] => []);
  for (const { script, attempt } of calls) if (attempt) attempts[script]?.push(attempt);
  return titles.map((title, index) => {
    const own = attempts[index] ?? [];
    return { ...title, status: statusOf(own), attempts: own };
  });
}
