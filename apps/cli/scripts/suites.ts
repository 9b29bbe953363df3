import { setMaxListeners } from 'node:events';
import { withinHours } from '#libs/platform/crawl/hours';
import { UserError } from '#libs/platform/user-error';
import { rejudge } from '#libs/script/rejudge';
import { statusOf, type Attempt, type ScriptResult, type SuiteResult } from '#libs/script/result';
import { callScript, readReferences } from '#libs/script/run';
import { ScriptError, type LoadedScript } from '#libs/script/script';
import { runSuite } from '#libs/script/suite';
import type { Transcriber } from '#libs/script/transcriber';
import { type CrawlRequest, settle } from '../request/crawl-request.js';
import { withScriptPorts, withTranscriber } from './ports.js';
import { findStoredCall, readStoredCall, saveCall, saveRecording } from './stored-calls.js';

interface Options {
  /** Where calls are stored. Without it they are not. */
  out?: string | undefined;
  onResult?: (result: ScriptResult) => void;
}

export function repeated(scripts: readonly LoadedScript[], times: number): LoadedScript[] {
  const numbered = ({ script, ...rest }: LoadedScript, run: number): LoadedScript => ({
    ...rest,
    script: { ...script, name: run === 0 ? script.name : `${script.name}, run ${run + 1}` },
  });
  return Array.from({ length: times }, (_, run) => scripts.map((loaded) => numbered(loaded, run))).flat();
}

async function timed(target: string, run: () => Promise<ScriptResult[]>): Promise<SuiteResult> {
  const started = new Date();
  const scripts = await run();
  const seconds = (Date.now() - started.getTime()) / 1000;
  return { format: 'dialtrace.results/1', target, startedAt: started.toISOString(), seconds, scripts };
}

/** Before any call, so that a recording without speech costs none. */
async function checkReferences(scripts: readonly LoadedScript[], transcriber: Transcriber): Promise<void> {
  try {
    for (const script of scripts) await readReferences(script, transcriber);
  } catch (error) {
    throw error instanceof ScriptError ? new UserError(error.message) : error;
  }
}

/** Runs scripts from this process, within the request's concurrency, budgets and hours. */
export function callSuite(
  request: CrawlRequest,
  scripts: readonly LoadedScript[],
  { out, retries, onResult }: Options & { retries: number },
  signal: AbortSignal,
): Promise<SuiteResult> {
  const { settings, hours } = settle(request).spec;
  const { concurrency, budgets } = settings;
  const spent = { calls: 0, minutes: 0 };
  const counts = new Map<number, number>();
  const mayCall = (): boolean =>
    spent.calls < budgets.calls && spent.minutes < budgets.minutes && withinHours(hours, new Date());
  setMaxListeners(0, signal);
  return withScriptPorts(request, signal, async (ports) => {
    await checkReferences(scripts, ports.transcriber);
    async function attempt(loaded: LoadedScript, index: number): Promise<Attempt> {
      spent.calls++;
      const number = (counts.get(index) ?? 0) + 1;
      counts.set(index, number);
      const recorded = await callScript(loaded, request.target, ports);
      spent.minutes += recorded.attempt.call.durationMs / 60_000;
      return out === undefined ? recorded.attempt : saveCall(out, loaded.script, number, recorded);
    }
    return timed(request.target, () =>
      runSuite(scripts, { attempt, clock: ports.clock, concurrency, retries, signal, mayCall, onResult }),
    );
  });
}

/** Judges scripts against the calls that an earlier run stored, and leaves those as they are. */
export async function judgeStored(
  request: CrawlRequest,
  scripts: readonly LoadedScript[],
  { out, stored, onResult }: Options & { stored: string },
  signal: AbortSignal,
): Promise<SuiteResult> {
  const paths = scripts.map(({ script }) => findStoredCall(stored, script));
  const judgeAll = async (transcriber: Transcriber): Promise<ScriptResult[]> => {
    await checkReferences(scripts, transcriber);
    const results: ScriptResult[] = [];
    for (const [index, loaded] of scripts.entries()) {
      signal.throwIfAborted();
      const judged = await rejudge(loaded, await readStoredCall(paths[index] ?? ''), transcriber);
      const attempts = [out === undefined ? judged.attempt : await saveRecording(out, loaded.script, 'judged', judged)];
      const { name, file, tags } = loaded.script;
      const result = { name, file, tags, status: statusOf(attempts), attempts };
      results.push(result);
      onResult?.(result);
    }
    return results;
  };
  return { ...(await timed(request.target, () => withTranscriber(request, signal, judgeAll))), rejudged: true };
}
