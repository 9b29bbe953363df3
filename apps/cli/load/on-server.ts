import { setTimeout as delay } from 'node:timers/promises';
import { type LoadDetail, loadDetailSchema, type LoadRequestBody, loadSchema } from '#apps/api/load/schemas';
import { DISPATCH_MS } from '#libs/load/calling/callers';
import { messageOf, UserError } from '#libs/platform/user-error';
import type { ServerClient } from '../remote/client.js';
import { bodyOf, noticesFor } from '../remote/hand-in.js';
import { print } from '../terminal/screen.js';
import type { LoadResult, Watcher } from './here.js';
import type { LoadFlags, LoadRequest } from './request.js';

/** For a cancelled load test to hang up and end, even if its conductor has died. */
const WIND_DOWN_MS = 60_000;

/** Runs a load test on a server's workers, with the results that it would have here. Its owner has been confirmed. */
export async function loadOnServer(
  server: ServerClient,
  request: LoadRequest,
  flags: LoadFlags,
  watcher: Watcher,
  signal: AbortSignal,
): Promise<LoadResult> {
  for (const notice of noticesFor(server, request.asked)) print(notice);
  const { name, hours, sip } = bodyOf(request.asked);
  const workers = { workerWaitSeconds: flags.workerWait, allowFewer: flags.allowFewer };
  const body: LoadRequestBody = { ...request.plan, name, hours, sip, ...workers, ownsTarget: true };
  signal.throwIfAborted();
  const path = `api/loads/${encodeURIComponent((await server.post('api/loads', body, loadSchema)).id)}`;
  const { status, stoppedBy, report } = await follow(server, path, watcher, signal).catch((error: unknown) => {
    throw new UserError(
      `${messageOf(error)}\nThe load test may still be running, at ${new URL(path, server.url).href}`,
    );
  });
  if (!report) signal.throwIfAborted();
  if (!report || status === 'failed') throw new UserError(stoppedBy ?? 'The load test could not be run.');
  const audio = new Map<string, Uint8Array>();
  for (const file of report.failedCalls.flatMap((call) => call.audio ?? [])) {
    // The name becomes a path on this machine.
    if (/^failed\/\d+\.wav$/.test(file)) audio.set(file, await server.download(`${path}/${file}`));
  }
  return { report: { ...report, notices: [...request.notices, ...report.notices] }, audio };
}

/** When `signal` aborts it cancels the load test, and goes on until that is done. */
async function follow(server: ServerClient, path: string, watcher: Watcher, signal: AbortSignal): Promise<LoadDetail> {
  for (let untilMs = Infinity; performance.now() < untilMs; await delay(DISPATCH_MS / 2)) {
    if (signal.aborted && untilMs === Infinity) {
      await server.persist(() => server.post(`${path}/cancel`, {}, loadSchema));
      untilMs = performance.now() + WIND_DOWN_MS;
    }
    const load = await server.get(path, loadDetailSchema);
    if (load.status !== 'running') return load;
    if (load.report) watcher.onReport(load.report);
    else watcher.onPhase(load.phase);
  }
  throw new UserError(`The server did not end it within ${WIND_DOWN_MS / 1000} s.`);
}
