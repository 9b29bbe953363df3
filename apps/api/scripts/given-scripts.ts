import { BadRequestException } from '@nestjs/common';
import type { z } from 'zod';
import { type PortableScripts, unpackScripts } from '#libs/platform/scripts/portable';
import { parseScript, secretsOf } from '#libs/platform/scripts/script-file';
import { messageOf, UserError } from '#libs/platform/user-error';
import { checkExpects, checkScript } from '#libs/script/check';
import { type LoadedScript, ScriptError, wordingsOf } from '#libs/script/script';
import type { scriptsSchema } from './schemas.js';

type Given = z.output<typeof scriptsSchema>;

/** Reads and checks the scripts of a request, as a command does its files. It opens no file and reads no variable. */
export function givenScripts(given: Given, wavs: string[], answers: Record<string, string>): PortableScripts {
  try {
    const portable = { scripts: given.map((each) => portableOf(each, answers)), wavs };
    for (const loaded of unpacked(portable)) check(loaded);
    return portable;
  } catch (error) {
    throw error instanceof ScriptError || error instanceof UserError ? new BadRequestException(error.message) : error;
  }
}

function portableOf(given: Given[number], answers: Record<string, string>): PortableScripts['scripts'][number] {
  if ('script' in given) return { ...given, secrets: { ...given.secrets, ...answers } };
  const { rows, ...script } = parseScript(given.file, given.text);
  if (rows) throw new ScriptError(rows.where, 'a script that is sent as text can have no rows.');
  return { script, secrets: secretsOf(script, { env: {}, answers }) };
}

function unpacked(portable: PortableScripts): LoadedScript[] {
  try {
    return unpackScripts(portable);
  } catch (error) {
    throw new UserError(`wavs: ${messageOf(error)}`);
  }
}

function check(loaded: LoadedScript): void {
  checkExpects(loaded);
  checkScript(loaded);
  for (const step of loaded.script.steps) {
    const missing = wordingsOf(step).find((each) => 'recording' in each && !loaded.recordings?.has(each.recording));
    if (missing) throw new ScriptError(step.where, 'its recording was not sent with it.');
  }
}
