import type { Ending, NetworkReport } from '#libs/line/ending';
import type { Segment } from '#libs/line/line';

/* What a run of scripts found. Secrets are masked in all of it. */

/** A piece of a word diff. `forgiven` is a difference that was put down to the recogniser. */
export interface DiffPart {
  is: 'same' | 'wildcard' | 'forgiven' | 'different';
  expected: string;
  heard: string;
}

export interface StepResult {
  where: string;
  /** The step as a line of a play. */
  text: string;
  /** `absent` is an optional prompt that was not played. */
  status: 'passed' | 'failed' | 'absent' | 'not-reached';
  /** Milliseconds into the recording. */
  startMs?: number;
  endMs?: number;
  /** The silence before it. */
  responseMs?: number;
  diff?: DiffPart[];
}

/** Something that the caller sent: keys, `say:words` or `play:file`. */
export interface Sent {
  input: string;
  atMs: number;
  doneMs: number;
}

/** All that is needed, beside the recording, to judge a call again. */
export interface StoredCall {
  answeredMs?: number | undefined;
  durationMs: number;
  segments: (Segment & { text?: string | undefined })[];
  sent: Sent[];
  ending: Ending;
  network?: NetworkReport | undefined;
}

/** Why a call did not pass. */
export interface Problem {
  /**
   * Only `failed` is the IVR's fault. `error`: the call could not be made. `late`: the recogniser was slower than the
   * IVR's patience. `stopped`: it was cut short, with nothing wrong so far.
   */
  is: 'failed' | 'error' | 'late' | 'stopped';
  message: string;
  /** The index of the step, where one is to blame. */
  step?: number;
  where?: string;
}

/** One call of a script. */
export interface Attempt {
  problem?: Problem;
  steps: StepResult[];
  captures: Record<string, string>;
  call: StoredCall;
  /** It chose an option that pays or changes something, after keying in an entry. */
  madeChanges: boolean;
  /** The path of the recording, once it has been saved. */
  audio?: string;
}

export interface ScriptResult {
  name: string;
  file: string;
  tags: string[];
  /** `flaky`: it failed, and then passed on a retry. `stopped`: it was cut short, or never begun. */
  status: 'passed' | 'flaky' | 'failed' | 'error' | 'stopped';
  attempts: Attempt[];
}

export interface SuiteResult {
  format: 'dialtrace.results/1';
  target: string;
  startedAt: string;
  seconds: number;
  /** The calls are stored ones, judged again. */
  rejudged?: boolean;
  scripts: ScriptResult[];
}

/** The call that a script's status rests on. For a flaky script, that is the one that failed. */
export function tellingAttempt({ attempts }: ScriptResult): Attempt | undefined {
  return attempts.findLast(({ problem }) => problem?.is === 'failed') ?? attempts.at(-1);
}

export function statusOf(attempts: readonly Attempt[]): ScriptResult['status'] {
  const last = attempts.at(-1);
  const hasFailed = attempts.some(({ problem }) => problem?.is === 'failed');
  if (last && !last.problem) return hasFailed ? 'flaky' : 'passed';
  if (hasFailed) return 'failed';
  return last && last.problem?.is !== 'stopped' ? 'error' : 'stopped';
}
