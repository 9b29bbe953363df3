import { tellingAttempt, type Attempt, type ScriptResult, type SuiteResult } from '#libs/script/result';
import { oneLine } from './plain-text.js';
import { attemptText, callSecondsOf, countOf, explainAttempt, tenths } from './script-text.js';

/** XML 1.0 has no way to write most control characters, so `oneLine` drops them. */
function escape(text: string): string {
  const lines = text.split('\n').map((line) => (/^ */.exec(line)?.[0] ?? '') + oneLine(line));
  return lines.join('\n').replaceAll(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function element(name: string, attributes: Record<string, string | number>, content = ''): string {
  const written = Object.entries(attributes).map(([key, value]) => ` ${key}="${escape(oneLine(String(value)))}"`);
  return content ? `<${name}${written.join('')}>${content}</${name}>` : `<${name}${written.join('')}/>`;
}

const block = (children: readonly string[]): string => (children.length > 0 ? `\n${children.join('\n')}\n` : '');

function totalsOf(scripts: ScriptResult[], failsOnFlaky: boolean): Record<string, string | number> {
  const count = (status: string): number => countOf({ scripts }, status);
  return {
    tests: scripts.length,
    failures: count('failed') + (failsOnFlaky ? count('flaky') : 0),
    errors: count('error'),
    skipped: count('stopped'),
    time: scripts.reduce((sum, script) => sum + callSecondsOf(script), 0).toFixed(3),
  };
}

export interface JunitOptions {
  failsOnFlaky: boolean;
  /** Gives the path of a recording, as the CI server will look for it. */
  locate: (path: string) => string;
}

function testCase(result: ScriptResult, { failsOnFlaky, locate }: JunitOptions): string {
  const { name, file, status, attempts } = result;
  const telling = tellingAttempt(result);
  const about = (attempt: Attempt | undefined): { message: string; type: string } => ({
    message: (attempt && explainAttempt(attempt)?.heading) ?? 'No call was placed.',
    type: attempt?.problem?.is ?? 'stopped',
  });
  const textOf = (attempt: Attempt | undefined): string => escape(attempt ? attemptText(attempt, locate) : '');
  const isFailure = status === 'failed' || (status === 'flaky' && failsOnFlaky);
  // Retries are written as Maven Surefire writes them, which Jenkins and others read.
  const retries = attempts
    .filter((attempt) => attempt.problem?.is === 'failed' && !(isFailure && attempt === telling))
    .map((attempt) =>
      element(isFailure ? 'rerunFailure' : 'flakyFailure', about(attempt), element('stackTrace', {}, textOf(attempt))),
    );
  const log = attempts.flatMap(({ steps, audio }, index) => [
    `Call ${index + 1}`,
    ...steps.map(
      (step) =>
        `  ${step.status}${step.startMs === undefined ? '' : ` at ${tenths(step.startMs)}`}: ${oneLine(step.text)}`,
    ),
    ...(audio === undefined ? [] : [`[[ATTACHMENT|${locate(audio)}]]`]),
  ]);
  const children = [
    ...(isFailure || status === 'error'
      ? [element(isFailure ? 'failure' : 'error', about(telling), textOf(telling))]
      : []),
    ...(status === 'stopped' ? [element('skipped', { message: about(telling).message })] : []),
    ...retries,
    ...(log.length > 0 ? [element('system-out', {}, escape(log.join('\n')))] : []),
  ];
  return element('testcase', { name, classname: file, file, time: callSecondsOf(result).toFixed(3) }, block(children));
}

/** A test suite for each file, and a test case for each script in it. */
export function toJunit({ scripts, target, startedAt }: SuiteResult, options: JunitOptions): string {
  const files = new Map<string, ScriptResult[]>();
  for (const script of scripts) files.set(script.file, files.get(script.file)?.concat(script) ?? [script]);
  const suites = [...files].map(([name, own]) => {
    const attributes = { name, ...totalsOf(own, options.failsOnFlaky), timestamp: startedAt.slice(0, 19) };
    return element('testsuite', attributes, block(own.map((script) => testCase(script, options))));
  });
  const root = element('testsuites', { name: target, ...totalsOf(scripts, options.failsOnFlaky) }, block(suites));
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root}\n`;
}
