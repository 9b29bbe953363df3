import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { encodeWav } from '#libs/audio/wav';
import { systemClock } from '#libs/clock/clock';
import { DISPATCH_MS } from '#libs/load/calling/callers';
import { learn } from '#libs/load/learning/quiet-pass';
import { deal } from '#libs/load/profile';
import { type JourneyReference, unpackClip } from '#libs/load/reference';
import type { LoadReport } from '#libs/load/report';
import { Tally } from '#libs/load/tally';
import { SILENCE_MS } from '#libs/platform/load/callers';
import { openPhone } from '#libs/platform/phone';
import { UserError } from '#libs/platform/user-error';
import type { FromCaller, ToCaller } from './caller-process.js';
import { giveWayToMedia, threadsNow } from './priority.js';
import type { LoadRequest } from './request.js';

/** Fewer calls than this do not earn a process of their own. */
const CALLS_PER_PROCESS = 100;
const MOST_PROCESSES = 256;
/** Setting up a call takes a millisecond or two, so at this pace a spike leaves most of a core to the media. */
const DIALS_PER_SECOND = 200;
/** For each process to open its phone and make its fingerprints. */
const LEAD_MS = 1000;
/** From a stop until whatever has not hung up is killed. */
const HANG_UP_MS = 4500;

export interface LoadResult {
  report: LoadReport;
  /** WAV files, by the path that the report gives them. */
  audio: Map<string, Uint8Array>;
}

export interface Watcher {
  onPhase(text: string): void;
  onReport(report: LoadReport): void;
}

export function processesFor({ plan, phone }: LoadRequest, given: number | undefined): number {
  const { calls } = plan.profile;
  if (given === undefined)
    return phone.port ? 1 : Math.min(availableParallelism(), Math.ceil(calls / CALLS_PER_PROCESS));
  if (!Number.isInteger(given) || given < 1 || given > MOST_PROCESSES) {
    throw new UserError(`--processes: expected a whole number from 1 to ${MOST_PROCESSES}.`);
  }
  if (given > 1 && phone.port) throw new UserError('--processes: only one process can have the port of --sip-port.');
  return Math.min(given, calls);
}

async function quietPass(
  { plan, phone: options }: LoadRequest,
  watcher: Watcher,
  signal: AbortSignal,
): Promise<JourneyReference[]> {
  const phone = await openPhone(options, process.env);
  return learn(plan, { phone, clock: systemClock, signal }, (text) => watcher.onPhase(text)).finally(() =>
    phone.close(),
  );
}

/** Runs a load test from processes of this machine. Once the load has begun, `signal` ends it with a report. */
export async function loadHere(
  request: LoadRequest,
  processes: number,
  watcher: Watcher,
  signal: AbortSignal,
): Promise<LoadResult> {
  const { plan, phone, notices } = request;
  const references = await quietPass(request, watcher, signal);
  const program = createRequire(import.meta.url).resolve('#apps/cli/load/caller-process');
  const children = Array.from({ length: processes }, () =>
    fork(program, { execArgv: [], stdio: ['ignore', 'ignore', 'inherit', 'ipc'] }),
  );
  try {
    await Promise.all(children.map((child) => Promise.race([once(child, 'message'), once(child, 'exit')])));
    signal.throwIfAborted();
    giveWayToMedia(threadsNow(), plan.profile.calls / processes);
    const startAt = Date.now() + LEAD_MS;
    const hands = deal(
      plan.profile.calls,
      children.map(() => 1),
    );
    const workers = hands.map((callers, index) => ({ name: `process ${index + 1}`, callers }));
    const tally = new Tally({ plan, references, startedAt: new Date(startAt).toISOString(), workers, notices });
    const following = follow(children, tally, watcher, signal);
    hands.forEach((callers, index) =>
      tell(children[index]!, { orders: { plan, references, callers, perSecond: DIALS_PER_SECOND }, phone, startAt }),
    );
    await following;
    const report = tally.report();
    return { report, audio: new Map(tally.recordings().map(([path, clip]) => [path, encodeWav(unpackClip(clip))])) };
  } finally {
    for (const child of children) child.kill('SIGKILL');
  }
}

function tell(child: ChildProcess, message: ToCaller): void {
  // A process that has gone is noticed by its exit.
  child.send(message, () => undefined);
}

/** Resolves when every process has ended. */
async function follow(
  children: readonly ChildProcess[],
  tally: Tally,
  watcher: Watcher,
  signal: AbortSignal,
): Promise<void> {
  let killer: NodeJS.Timeout | undefined;
  const stop = (): void => {
    if (killer) return;
    for (const child of children) tell(child, 'stop');
    killer = setTimeout(() => children.forEach((child) => child.kill('SIGKILL')), HANG_UP_MS);
  };
  const onAbort = (): void => {
    tally.stoppedBy ??= 'It was interrupted.';
    stop();
  };
  signal.addEventListener('abort', onAbort);
  // Counted in our own ticks, so that no process is given up because this one was held up.
  const silentTicks = children.map(() => 0);
  const ticker = setInterval(() => {
    children.forEach((child, index) => ++silentTicks[index]! > SILENCE_MS / DISPATCH_MS && child.kill('SIGKILL'));
    watcher.onReport(tally.report());
  }, DISPATCH_MS);
  const ends = children.map(async (child, index) => {
    child.on('message', (message: FromCaller) => {
      silentTicks[index] = 0;
      if (message !== 'ready') tally.add(index, message);
      if (tally.stoppedBy !== undefined) stop();
    });
    if (child.connected) await once(child, 'close');
    tally.lose(index);
  });
  await Promise.all(ends).finally(() => {
    clearInterval(ticker);
    clearTimeout(killer);
    signal.removeEventListener('abort', onAbort);
  });
}
