import { sleep, type Clock } from '#libs/clock/clock';
import type { FailureCause } from '#libs/line/ending';
import { statusOf, type Attempt, type ScriptResult } from './result.js';
import type { LoadedScript } from './script.js';

/** Every other call would meet the same, and a refused password must not be tried until the account locks. */
const FATAL = new Set<FailureCause>(['password', 'unreachable', 'refused', 'codec', 'forbidden']);
const MOST_BUSY_CALLS = 5;
const FIRST_BUSY_WAIT_MS = 2000;
const LONGEST_BUSY_WAIT_MS = 60_000;
/** A prompt that was read too late is known by ear on the next call. Being late there again and again is hopeless. */
const MOST_LATE_AT_A_STEP = 3;

export interface SuiteOptions {
  /** Places one call, here or on a worker. */
  attempt(script: LoadedScript, index: number): Promise<Attempt>;
  clock: Clock;
  concurrency: number;
  /** How many more calls a script gets after failing. */
  retries: number;
  /** No call is begun once this has aborted, or while `mayCall` says no. */
  signal?: AbortSignal;
  mayCall?(): boolean;
  onResult?(result: ScriptResult): void;
}

const causeOf = ({ call: { ending } }: Attempt): FailureCause | undefined =>
  ending.by === 'failure' ? ending.cause : undefined;

/** How long to wait before calling again, or undefined to leave it at that. */
function nextCallInMs(attempts: readonly Attempt[], retries: number): number | undefined {
  const last = attempts.at(-1);
  if (!last?.problem || last.problem.is === 'stopped') return undefined;
  const { problem, call, madeChanges } = last;
  const count = (matches: (attempt: Attempt) => boolean): number => attempts.filter(matches).length;
  if (call.ending.by === 'failure' && call.ending.cause === 'busy') {
    const busy = count((attempt) => causeOf(attempt) === 'busy');
    const waitMs = Math.max(call.ending.retryAfterMs ?? 0, FIRST_BUSY_WAIT_MS * 2 ** (busy - 1));
    return busy < MOST_BUSY_CALLS && waitMs <= LONGEST_BUSY_WAIT_MS ? waitMs : undefined;
  }
  // Unasked, a call is repeated only if it has paid for nothing.
  if (problem.is === 'late' && !madeChanges) {
    const late = count((attempt) => attempt.problem?.is === 'late' && attempt.problem.step === problem.step);
    return late < MOST_LATE_AT_A_STEP ? 0 : undefined;
  }
  const used = count(
    (attempt) => causeOf(attempt) !== 'busy' && (attempt.problem?.is !== 'late' || attempt.madeChanges),
  );
  return used <= retries ? 0 : undefined;
}

/** Runs scripts side by side, and gives their results in the order of the scripts. No call is open when it ends. */
export async function runSuite(scripts: readonly LoadedScript[], options: SuiteOptions): Promise<ScriptResult[]> {
  const { clock, signal } = options;
  const results = scripts.map(({ script: { name, file, tags } }): ScriptResult => ({
    name,
    file,
    tags,
    status: 'stopped',
    attempts: [],
  }));
  let [next, isHalted] = [0, false];
  const mayCall = (): boolean => !isHalted && !signal?.aborted && (options.mayCall?.() ?? true);

  async function runOne(index: number): Promise<void> {
    const result = results[index]!;
    while (mayCall()) {
      const attempt = await options.attempt(scripts[index]!, index);
      result.attempts.push(attempt);
      isHalted ||= FATAL.has(causeOf(attempt) ?? 'dropped');
      let waitMs = nextCallInMs(result.attempts, options.retries);
      if (waitMs === undefined) break;
      // In short sleeps, so that an interruption is not kept waiting.
      for (; waitMs > 0 && mayCall(); waitMs -= 250) await sleep(clock, 250);
    }
    result.status = statusOf(result.attempts);
    if (result.attempts.length > 0) options.onResult?.(result);
  }

  async function work(): Promise<void> {
    try {
      while (next < scripts.length) await runOne(next++);
    } catch (error) {
      isHalted = true;
      if (!signal?.aborted) throw error;
    }
  }

  const workers = await Promise.allSettled(Array.from({ length: Math.min(options.concurrency, scripts.length) }, work));
  for (const worker of workers) if (worker.status === 'rejected') throw worker.reason;
  return results;
}
