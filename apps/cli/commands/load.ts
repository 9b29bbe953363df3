import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { LoadReport } from '#libs/load/report';
import { describeProfile } from '#libs/load/wording';
import { renderLoadReport } from '#libs/platform/load/html';
import { UserError } from '#libs/platform/user-error';
import { oneLine } from '#libs/report/plain-text';
import { EXIT, type ExitStatus } from '../exit-status.js';
import { loadHere, type LoadResult, processesFor } from '../load/here.js';
import { loadOnServer } from '../load/on-server.js';
import { confirmOwner, type LoadFlags, loadRequest } from '../load/request.js';
import { liveView, summaryLines } from '../load/view.js';
import { prepareOutput } from '../output.js';
import { serverOf } from '../remote/client.js';
import { colours, print } from '../terminal/screen.js';

export async function load(target: string, flags: LoadFlags, signal: AbortSignal): Promise<ExitStatus> {
  const server = serverOf(flags.server);
  if (server && flags.processes !== undefined) throw new UserError('--processes: a server calls from its workers.');
  if (!server && (flags.allowFewer || flags.workerWait !== undefined))
    throw new UserError('--allow-fewer and --worker-wait need --server.');
  const request = await loadRequest(target, flags);
  const processes = processesFor(request, flags.processes);
  await confirmOwner(request, flags, signal);
  prepareOutput(flags.out);
  const { plan, notices } = request;
  print(`Loading ${colours.bold(oneLine(plan.target))} with ${describeProfile(plan.profile)}`, ...notices);
  const result = await (server
    ? loadOnServer(server, request, flags, liveView(), signal)
    : loadHere(request, processes, liveView(), signal));
  await writeLoad(flags.out, result);
  print(...summaryLines(result.report), `Report: ${colours.bold(join(flags.out, 'report.html'))}`);
  return exitStatusOf(result.report);
}

async function writeLoad(out: string, { report, audio }: LoadResult): Promise<void> {
  for (const [path, wav] of audio) {
    await mkdir(dirname(join(out, path)), { recursive: true });
    await writeFile(join(out, path), wav);
  }
  await writeFile(join(out, 'load.json'), `${JSON.stringify(report, undefined, 2)}\n`);
  await writeFile(join(out, 'report.html'), await renderLoadReport(report, async (path) => audio.get(path)));
}

function exitStatusOf({ capacity: { result }, thresholds, status }: LoadReport): ExitStatus {
  if (result === 'degraded' || result === 'faulty' || thresholds.some(({ broken }) => broken)) return EXIT.faultyIvr;
  if (status === 'stopped') return EXIT.stopped;
  return result === 'inconclusive' ? EXIT.failed : EXIT.fine;
}
