import { join } from 'node:path';
import { loadDraft, parseScript } from '#libs/platform/scripts/script-file';
import { loadScripts } from '#libs/platform/scripts/selection';
import { UserError } from '#libs/platform/user-error';
import { resultText } from '#libs/report/script-text';
import type { ScriptFile } from '#libs/script/formats/yaml';
import type { SuiteResult } from '#libs/script/result';
import { prepareOutput } from '../output.js';
import { writeResults } from '../scripts/results.js';
import { callSuite } from '../scripts/suites.js';
import { NEVER_ABORTED, requestFor, type TargetOptions } from './options.js';

/** The path of a script or a folder, the text of a script in any format, or a YAML script as an object. */
export type ScriptSource = string | { text: string } | ScriptFile;

export interface RunScriptOptions extends TargetOptions {
  /** How many more calls a script gets after failing. One that then passes is `flaky`. */
  retries?: number;
  /** Where to write junit.xml, report.html and the recordings. Without it, nothing is kept. */
  out?: string;
  /** The values of `${NAME}`, in place of `process.env`. */
  env?: Record<string, string | undefined>;
}

export interface ScriptRun extends SuiteResult {
  /** Every script passed, perhaps on a retry. */
  passed: boolean;
  /** What went wrong, in words, for each script that did not pass. */
  problems: string[];
}

/** Runs a script as `dialtrace test` does. It rejects for a mistake in the script or the options, before any call. */
export async function runScript(
  target: string,
  source: ScriptSource,
  options: RunScriptOptions = {},
): Promise<ScriptRun> {
  const { retries = 0, out, env = process.env, ...rest } = options;
  if (!Number.isInteger(retries) || retries < 0 || retries > 10) throw new UserError('retries: expected 0 to 10.');
  const request = await requestFor(target, rest);
  const sources = { env, answers: request.options.answers };
  const scripts = await (typeof source === 'string'
    ? loadScripts([source], sources)
    : loadDraft(
        'text' in source
          ? parseScript('script', source.text)
          : parseScript('script.json', JSON.stringify(source, undefined, 1)),
        sources,
      ));
  if (out !== undefined) prepareOutput(out);
  const suite = await callSuite(request, scripts, { out, retries }, rest.signal ?? NEVER_ABORTED);
  if (out !== undefined) await writeResults(out, suite, false);
  const problems = suite.scripts
    .filter(({ status }) => status !== 'passed' && status !== 'flaky')
    .map((script) => resultText(script, (path) => join(out ?? '', path)));
  return { ...suite, passed: problems.length === 0, problems };
}
