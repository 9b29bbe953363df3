import { join } from 'node:path';
import { loadScripts } from '#libs/platform/scripts/selection';
import { UserError } from '#libs/platform/user-error';
import { oneLine } from '#libs/report/plain-text';
import { countOf } from '#libs/report/script-text';
import { counted } from '#libs/report/wording';
import type { ScriptResult, SuiteResult } from '#libs/script/result';
import { EXIT, type ExitStatus } from '../exit-status.js';
import { prepareOutput } from '../output.js';
import { serverOf } from '../remote/client.js';
import { suiteOnServer } from '../remote/suite.js';
import { crawlRequest, loadConfig } from '../request/crawl-request.js';
import type { CrawlFlags } from '../request/flags.js';
import { callSuite, judgeStored, repeated } from '../scripts/suites.js';
import { writeResults } from '../scripts/results.js';
import { listingOf, resultLines, totalsLine } from '../scripts/view.js';
import { colours, print } from '../terminal/screen.js';

interface OwnFlags {
  tag?: string[];
  skipTag?: string[];
  filter?: string;
  retries: number;
  times: number;
  failOnFlaky?: boolean;
  stored?: string;
  check?: boolean;
}

export type TestFlags = OwnFlags & Pick<CrawlFlags, 'out' | 'config' | 'answer' | 'server'>;

export async function test(
  target: string,
  files: string[],
  given: TestFlags,
  signal: AbortSignal,
): Promise<ExitStatus> {
  const { tag: tags, skipTag: skipTags, filter, retries, times, failOnFlaky = false, stored, check, ...flags } = given;
  const { env } = process;
  const server = serverOf(flags.server);
  if (server && stored !== undefined) throw new UserError('--stored places no call, so it takes no --server.');
  const request = await crawlRequest(target, flags, await loadConfig(flags.config, env), env);
  if (server && request.document) throw new UserError('A server tests only by phone. Leave out --server for VoiceXML.');
  const scripts = await loadScripts(files, { env, answers: request.options.answers }, { tags, skipTags, filter });
  if (check) {
    print(...scripts.flatMap(listingOf), `${counted(scripts.length, 'script')}, with no mistake.`);
    return EXIT.fine;
  }

  const { out } = flags;
  prepareOutput(out);
  const onResult = (result: ScriptResult): void => print(...resultLines(result, (path) => join(out, path)));
  const chosen = stored === undefined ? repeated(scripts, times) : scripts;
  const against = stored === undefined ? colours.bold(oneLine(request.target)) : `the calls in ${oneLine(stored)}`;
  print(`Testing ${against} ${colours.dim(`(${counted(chosen.length, 'script')})`)}`, '');
  let suite: SuiteResult;
  if (stored !== undefined) suite = await judgeStored(request, chosen, { out, stored, onResult }, signal);
  else if (server) suite = await suiteOnServer(server, request, chosen, { out, retries, onResult }, signal);
  else suite = await callSuite(request, chosen, { out, retries, onResult }, signal);
  await writeResults(out, suite, failOnFlaky);
  print('', totalsLine(suite), `Report: ${colours.bold(join(out, 'report.html'))}`);
  return exitStatusOf(suite, failOnFlaky);
}

function exitStatusOf(suite: SuiteResult, failsOnFlaky: boolean): ExitStatus {
  if (countOf(suite, 'failed') > 0 || (failsOnFlaky && countOf(suite, 'flaky') > 0)) return EXIT.faultyIvr;
  if (countOf(suite, 'error') > 0) return EXIT.failed;
  return countOf(suite, 'stopped') > 0 ? EXIT.stopped : EXIT.fine;
}
