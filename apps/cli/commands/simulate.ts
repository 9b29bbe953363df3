import { readFileSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { z } from 'zod';
import { decodeWav } from '#libs/audio/wav';
import { UserError, codeOf, messageOf } from '#libs/platform/user-error';
import { counted } from '#libs/report/wording';
import { ivrFromMap } from '#libs/simulator/from-map';
import type { Ivr } from '#libs/simulator/ivr';
import { PRACTICE_IVR } from '#libs/simulator/practice';
import { serveIvr } from '#libs/simulator/serve';
import type { ServedApplication } from '#libs/simulator/voicexml/serve';
import { EXIT, type ExitStatus } from '../exit-status.js';
import { Interrupted, unlessAborted, whenAborted } from '../interruption.js';
import { documentOf } from '../request/document.js';
import { answersOf } from '../request/flags.js';
import { readMapFile } from '../request/map-file.js';
import { colours, print } from '../terminal/screen.js';

/** Over half an hour of 16-bit telephone audio. */
const MAX_PROMPT_BYTES = 32 * 2 ** 20;

export interface SimulateFlags {
  host: string;
  port: string;
  user?: string;
  answer?: string[];
  allowFetch?: string[];
}

export async function simulate(
  file: string | undefined,
  flags: SimulateFlags,
  signal: AbortSignal,
): Promise<ExitStatus> {
  const port = z.string().regex(/^\d+$/).transform(Number).pipe(z.int().max(65_535)).safeParse(flags.port).data;
  if (port === undefined) throw new UserError('--port: expected a whole number up to 65535, or 0 for any free port.');
  const password = process.env.DIALTRACE_SIP_PASSWORD;
  if (flags.user !== undefined && !password) throw new UserError('--user needs a password in DIALTRACE_SIP_PASSWORD.');
  const credentials = flags.user !== undefined && password ? { user: flags.user, password } : undefined;
  const document = file === undefined ? undefined : documentOf(file, flags.allowFetch ?? []);
  const answers = answersOf(flags.answer ?? []);

  let downloading = false;
  const onDownload = (): void => {
    if (!downloading) print('Downloading the speech model, once, to understand spoken options.');
    downloading = true;
  };
  const onDeafness = (error: unknown): void => print(`A caller's words could not be read: ${messageOf(error)}`);
  const options = { host: flags.host, port, credentials, onDownload, onDeafness };
  const serving: Promise<ServedApplication> = document
    ? (await import('../voicexml/simulate.js')).serveDocument(document, options, answers, signal)
    : serveIvr(file === undefined ? PRACTICE_IVR : await ivrOf(file, answers), options);
  const served = await unlessAborted(serving, signal).catch((error: unknown) => {
    if (signal.aborted || codeOf(error) === undefined) throw error;
    throw new UserError(`Cannot listen on ${flags.host}:${port} (${messageOf(error)}). Try another --port or --host.`);
  });
  print(
    `Answering at ${colours.bold(served.target)} as ${document?.name ?? file ?? 'the practice IVR'}. Ctrl-C stops.`,
  );
  const reason = await whenAborted(signal);
  await served.close();
  if (!(reason instanceof Interrupted)) throw reason;
  print(`Took ${counted(served.bill.calls, 'call')}.`);
  return EXIT.fine;
}

async function ivrOf(file: string, answers: Record<string, string>): Promise<Ivr> {
  const map = await readMapFile(file);
  const unread: string[] = [];
  const audio = (path: string): Int16Array | undefined => {
    const samples = promptAt(dirname(file), path);
    if (samples === undefined) unread.push(path);
    return samples;
  };
  try {
    const ivr = ivrFromMap(map, { audio, answers });
    if (unread.length > 0) print(`Cannot read ${counted(unread.length, 'recording')}; their words are synthesised.`);
    return ivr;
  } catch (error) {
    throw new UserError(`${file}: ${messageOf(error)}`);
  }
}

/** A map may come from anyone, and must not play files from outside its folder to whoever calls. */
function promptAt(folder: string, path: string): Int16Array | undefined {
  if (isAbsolute(path) || path.split(/[/\\]/).includes('..')) return undefined;
  try {
    const stats = statSync(join(folder, path));
    return stats.isFile() && stats.size <= MAX_PROMPT_BYTES ? decodeWav(readFileSync(join(folder, path))) : undefined;
  } catch {
    return undefined;
  }
}
