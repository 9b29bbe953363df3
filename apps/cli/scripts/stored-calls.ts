import { createHash } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import { decodeWav, encodeWav } from '#libs/audio/wav';
import { readTextFile } from '#libs/platform/text-file';
import { messageOf, UserError } from '#libs/platform/user-error';
import type { Attempt } from '#libs/script/result';
import type { RecordedAttempt } from '#libs/script/run';
import type { Script } from '#libs/script/script';
import { CALL_FORMAT, callFileSchema, type CallFile } from '#libs/script/stored-call';

const FOLDER = 'calls';
const MAX_BYTES = 16 * 2 ** 20;

/** Readable, safe as a file name, and the same on every run of a script. */
function stemOf({ name, file }: Script): string {
  const slug =
    name
      .toLowerCase()
      .match(/[a-z\d]+/g)
      ?.join('-')
      .slice(0, 60) ?? 'call';
  const hash = createHash('sha256')
    .update(`${relative('.', file)}\n${name}`)
    .digest('hex');
  return `${FOLDER}/${slug}-${hash.slice(0, 8)}`;
}

/** Returns the attempt with the path of its recording, relative to `out`. */
export async function saveRecording(
  out: string,
  script: Script,
  label: string,
  { attempt, recording }: RecordedAttempt,
): Promise<Attempt> {
  await mkdir(join(out, FOLDER), { recursive: true });
  if (!recording?.length) return attempt;
  const audio = `${stemOf(script)}.${label}.wav`;
  await writeFile(join(out, audio), encodeWav(recording));
  return { ...attempt, audio };
}

/** Keeps a call as the script's last, unless it never got through. */
export async function saveCall(
  out: string,
  script: Script,
  number: number,
  recorded: RecordedAttempt,
): Promise<Attempt> {
  const { call, captures } = recorded.attempt;
  if (call.durationMs === 0) return recorded.attempt;
  const attempt = await saveRecording(out, script, String(number), recorded);
  const file: CallFile = { format: CALL_FORMAT, audio: attempt.audio && basename(attempt.audio), captures, call };
  await writeFile(join(out, `${stemOf(script)}.json`), `${JSON.stringify(file, undefined, 2)}\n`);
  return attempt;
}

/** `stored` is the folder of an earlier run, or the file of one call. */
export function findStoredCall(stored: string, script: Script): string {
  if (!statSync(stored, { throwIfNoEntry: false })?.isDirectory()) return stored;
  const path = join(stored, `${stemOf(script)}.json`);
  if (existsSync(path)) return path;
  throw new UserError(
    `${stored} has no call of ${script.file} by the name "${script.name}". ` +
      `Run it once, or give --stored one of the .json files in ${join(stored, FOLDER)}.`,
  );
}

export async function readStoredCall(path: string): Promise<{ attempt: CallFile; recording: Int16Array | undefined }> {
  const text = await readTextFile(path, MAX_BYTES);
  let attempt: CallFile;
  try {
    attempt = callFileSchema.parse(JSON.parse(text));
  } catch {
    throw new UserError(
      `${path} is not a stored call. Expected one of the .json files that a test leaves in ${FOLDER}/.`,
    );
  }
  const audio = attempt.audio && join(dirname(path), attempt.audio);
  try {
    return { attempt, recording: audio && existsSync(audio) ? decodeWav(await readFile(audio)) : undefined };
  } catch (error) {
    throw new UserError(`Cannot read ${audio}. ${messageOf(error)}`);
  }
}
