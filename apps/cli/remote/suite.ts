import { setTimeout as delay } from 'node:timers/promises';
import { pageSchema } from '#apps/api/schemas';
import { finishedScriptSchema, type SuiteRequestBody, suiteSchema, type SuiteView } from '#apps/api/scripts/schemas';
import { decodeWav } from '#libs/audio/wav';
import { packScripts } from '#libs/platform/scripts/portable';
import { messageOf, UserError } from '#libs/platform/user-error';
import type { Attempt, ScriptResult, SuiteResult } from '#libs/script/result';
import type { LoadedScript, Script } from '#libs/script/script';
import type { CrawlRequest } from '../request/crawl-request.js';
import { saveCall } from '../scripts/stored-calls.js';
import { print } from '../terminal/screen.js';
import { Refused, type ServerClient } from './client.js';
import { bodyOf, noticesFor } from './hand-in.js';

const POLL_MS = 500;
/** For a cancelled suite to hang up and end. */
const WIND_DOWN_MS = 60_000;

interface Options {
  out: string;
  retries: number;
  onResult: (result: ScriptResult) => void;
}

/** Runs scripts on a server, with the results and the files that they would have here. */
export async function suiteOnServer(
  server: ServerClient,
  request: CrawlRequest,
  scripts: readonly LoadedScript[],
  { out, retries, onResult }: Options,
  signal: AbortSignal,
): Promise<SuiteResult> {
  for (const notice of noticesFor(server, request)) print(notice);
  signal.throwIfAborted();
  const { id } = await handIn(server, request, scripts, retries);
  const path = `api/suites/${encodeURIComponent(id)}`;
  const results = scripts.map(({ script: { name, file, tags } }): ScriptResult => ({
    name,
    file,
    tags,
    status: 'stopped',
    attempts: [],
  }));

  let after = 0;
  async function collect(): Promise<void> {
    const { items, next } = await server.get(`${path}/scripts?after=${after}`, pageSchema(finishedScriptSchema));
    for (const { index, place, result } of items) {
      const [script, own] = [scripts[index]?.script, results[index]];
      if (!script || !own) throw new UserError('The server has results of scripts that were not sent to it.');
      onResult(Object.assign(own, { status: result.status, attempts: await saved(script, result.attempts) }));
      after = place;
    }
    if (next !== undefined) await collect();
  }

  async function saved(script: Script, attempts: Attempt[]): Promise<Attempt[]> {
    const kept: Attempt[] = [];
    for (const { audio, ...attempt } of attempts) {
      const recording = audio === undefined ? undefined : decodeWav(await server.download(`${path}/${audio}`));
      kept.push(await saveCall(out, script, kept.length + 1, { attempt, recording }));
    }
    return kept;
  }

  const ended = await follow(server, path, collect, signal).catch((error: unknown) => {
    throw new UserError(`${messageOf(error)}\nThe scripts may still be running, at ${new URL(path, server.url).href}`);
  });
  if (ended.status === 'failed') throw new UserError(ended.stoppedBy ?? 'The scripts could not be run.');
  const { startedAt, endedAt = startedAt } = ended;
  const seconds = (Date.parse(endedAt) - Date.parse(startedAt)) / 1000;
  return { format: 'dialtrace.results/1', target: request.target, startedAt, seconds, scripts: results };
}

function handIn(
  server: ServerClient,
  request: CrawlRequest,
  scripts: readonly LoadedScript[],
  retries: number,
): Promise<SuiteView> {
  const { target, name, answers, hours, languages, sip, concurrency, budgets } = bodyOf(request);
  const settings = { target, name, answers, hours, languages, sip, concurrency, budgets, retries };
  const body: SuiteRequestBody = { ...settings, ...packScripts(scripts) };
  return server.post('api/suites', body, suiteSchema).catch((error: unknown) => {
    if (!(error instanceof Refused && error.status === 413)) throw error;
    throw new UserError('The scripts and their recordings are too large for one request. Run fewer at a time.');
  });
}

/** Collects results until the suite ends. When `signal` aborts it cancels the suite, and goes on until that is done. */
async function follow(
  server: ServerClient,
  path: string,
  collect: () => Promise<void>,
  signal: AbortSignal,
): Promise<SuiteView> {
  for (let untilMs = Infinity; performance.now() < untilMs; await delay(POLL_MS)) {
    if (signal.aborted && untilMs === Infinity) {
      await server.persist(() => server.post(`${path}/cancel`, {}, suiteSchema));
      untilMs = performance.now() + WIND_DOWN_MS;
    }
    // Before the results, so that those of a suite that has ended are all there.
    const suite = await server.get(path, suiteSchema);
    await collect();
    if (suite.status !== 'running') return suite;
  }
  throw new UserError(`The server did not end them within ${WIND_DOWN_MS / 1000} s.`);
}
