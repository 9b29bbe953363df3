import {
  tellingAttempt,
  type Attempt,
  type DiffPart,
  type ScriptResult,
  type StepResult,
  type SuiteResult,
} from '#libs/script/result';
import { oneLine } from './plain-text.js';
import { counted } from './wording.js';

/* The results of scripts in plain words, for the terminal, junit.xml and the library. */

/** How to mark the words that only one side has. */
export interface Marks {
  expected(words: string): string;
  heard(words: string): string;
}

/** As `git diff --word-diff` has them. */
const BRACKETS: Marks = { expected: (words) => `[-${words}-]`, heard: (words) => `{+${words}+}` };

export const STATUS_NAMES: Record<ScriptResult['status'], string> = {
  failed: 'failed',
  error: 'could not run',
  flaky: 'flaky',
  stopped: 'unfinished',
  passed: 'passed',
};

export const tenths = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

export const callSecondsOf = ({ attempts }: ScriptResult): number =>
  attempts.reduce((sum, { call }) => sum + call.durationMs / 1000, 0);

export function countOf({ scripts }: Pick<SuiteResult, 'scripts'>, status: string): number {
  return scripts.filter((script) => script.status === status).length;
}

/** "1 failed, 4 passed". */
export function tallyOf(suite: Pick<SuiteResult, 'scripts'>): string {
  return Object.entries(STATUS_NAMES)
    .flatMap(([status, name]) => (countOf(suite, status) > 0 ? `${countOf(suite, status)} ${name}` : []))
    .join(', ');
}

function sideOf(diff: readonly DiffPart[], side: keyof Marks, marks: Marks): string {
  const words = diff.map((part) => {
    const text = oneLine(part[side]);
    return text && part.is === 'different' ? marks[side](text) : text;
  });
  return words.filter(Boolean).join(' ') || '(nothing)';
}

export function timingOf({ startMs, responseMs }: StepResult): string | undefined {
  if (startMs === undefined) return undefined;
  return `${tenths(startMs)} into the call${responseMs === undefined ? '' : `, after ${tenths(responseMs)} of silence`}`;
}

/** What went wrong with a call, as a first line and labelled details. `locate` gives the path of a recording. */
export function explainAttempt(
  { problem, steps, audio }: Pick<Attempt, 'problem' | 'steps' | 'audio'>,
  locate = (path: string): string => path,
  marks = BRACKETS,
): { heading: string; details: [string, string][] } | undefined {
  if (!problem) return undefined;
  const step = steps[problem.step ?? -1];
  const place = [problem.where, step && `step ${(problem.step ?? 0) + 1}`].filter(Boolean).join(', ');
  const diff = step?.diff?.some(({ is }) => is === 'different') ? step.diff : undefined;
  const details = Object.entries({
    step: step && !diff && oneLine(step.text),
    expected: diff && sideOf(diff, 'expected', marks),
    heard: diff && sideOf(diff, 'heard', marks),
    at: step && timingOf(step),
    recording: audio && locate(audio),
  }).filter((entry): entry is [string, string] => Boolean(entry[1]));
  return { heading: oneLine(place ? `${place}: ${problem.message}` : problem.message), details };
}

export function attemptText(
  attempt: Pick<Attempt, 'problem' | 'steps' | 'audio'>,
  locate?: (path: string) => string,
): string {
  const { heading = '', details = [] } = explainAttempt(attempt, locate) ?? {};
  return [heading, ...details.map(([label, text]) => `  ${label.padEnd(9)}  ${text}`)].join('\n');
}

/** Why a script took more than one call, if it did. */
export function retriesOf({ attempts, status }: ScriptResult): string | undefined {
  const earlier = attempts.slice(0, -1);
  const late = earlier.filter(({ problem }) => problem?.is === 'late').length;
  if (earlier.length === 0) return undefined;
  const why = late > 0 ? `, ${late} given up because the recogniser was too slow` : '';
  return `${status === 'flaky' ? `passed on call ${attempts.length}` : counted(attempts.length, 'call')}${why}`;
}

/** Empty for a script that passed at once. */
export function resultText(result: ScriptResult, locate?: (path: string) => string): string {
  if (result.status === 'passed') return '';
  const attempt = tellingAttempt(result);
  return `${oneLine(result.name)}: ${STATUS_NAMES[result.status]}\n${attempt ? attemptText(attempt, locate) : 'No call was placed.'}`;
}
