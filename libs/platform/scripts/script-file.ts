import { readFile, stat } from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';
import { SAMPLE_RATE_HZ } from '#libs/audio/samples';
import { decodeWav } from '#libs/audio/wav';
import { checkExpects, checkScript, placeholdersOf } from '#libs/script/check';
import { isAutotestLine, stepsOfLines } from '#libs/script/formats/lines';
import { stepsOfPlay } from '#libs/script/formats/play';
import { parseRows } from '#libs/script/formats/rows';
import { parseText, type Draft } from '#libs/script/formats/text';
import { draftOfYaml, scriptFileSchema } from '#libs/script/formats/yaml';
import { lookUp } from '#libs/script/placeholders';
import { ScriptError, wordingsOf, type LoadedScript, type Where } from '#libs/script/script';
import { tidyPasted } from '../config/pasted.js';
import type { Path } from '../config/typed-text.js';
import { YamlFile } from '../config/yaml-file.js';
import { readTextFile } from '../text-file.js';
import { codeOf, messageOf } from '../user-error.js';

const MAX_SCRIPT_BYTES = 2 ** 20;
const MAX_ROWS_BYTES = 8 * 2 ** 20;
const MAX_RECORDING_BYTES = 64 * 2 ** 20;
const MAX_RECORDING_SECONDS = 300;

/** Where a script's placeholders get their secret values. */
export interface Sources {
  env: Readonly<Record<string, string | undefined>>;
  answers?: Readonly<Record<string, string>> | undefined;
}

function labelOf(path: Path): string {
  const name = path.findLast((key) => typeof key === 'string') ?? 'the file';
  return /^[a-z ]{1,30}$/i.test(name) ? name : '…';
}

/** Without quotes, `enter: {pin}` is a mapping to YAML. What was meant is plain. */
function withPlaceholders(step: unknown): unknown {
  if (!(step instanceof Object) || Array.isArray(step)) return step;
  const entries = Object.entries(step).map(([name, value]: [string, unknown]) => {
    const [only, ...more] = value instanceof Object && !Array.isArray(value) ? Object.entries(value) : [];
    return [name, only && !only[1] && more.length === 0 ? `{${only[0]}}` : value];
  });
  return Object.fromEntries(entries);
}

/** YAML is known by the file's name or its `steps:`, and the other two formats by their first line. */
export function parseScript(file: string, text: string): Draft {
  if (!/\.(?:ya?ml|json)$/i.test(file) && !/^steps *:/m.test(text)) {
    return parseText(file, text, (lines) => (lines[0] && isAutotestLine(lines[0]) ? stepsOfLines : stepsOfPlay)(lines));
  }
  const yaml = new YamlFile(file, tidyPasted(text));
  const { data } = yaml;
  const steps =
    data instanceof Object && 'steps' in data && Array.isArray(data.steps) && data.steps.map(withPlaceholders);
  const written = yaml.check(scriptFileSchema, steps ? Object.assign(data, { steps }) : data, labelOf);
  return draftOfYaml(file, written, (path) => yaml.where(path));
}

/** A file that a script names is beside the script. */
const locate = (script: string, name: string): string =>
  isAbsolute(name) ? name : join(dirname(script), name.replaceAll('\\', '/'));

export async function readRecording(path: string, where: Where): Promise<Int16Array> {
  try {
    const about = await stat(path);
    if (!about.isFile() || about.size > MAX_RECORDING_BYTES) throw new Error('Expected a file of at most 64 MB.');
    const samples = decodeWav(await readFile(path));
    if (samples.length > 0 && samples.length <= MAX_RECORDING_SECONDS * SAMPLE_RATE_HZ) return samples;
    throw new Error(`Expected some audio, and at most ${MAX_RECORDING_SECONDS} s of it.`);
  } catch (error) {
    const reason = codeOf(error) === 'ENOENT' ? 'There is no such file.' : messageOf(error);
    throw new ScriptError(where, `cannot use ${path}. ${reason}`);
  }
}

async function recordingsOf({ file, steps }: Draft): Promise<Map<string, Int16Array>> {
  const recordings = new Map<string, Int16Array>();
  for (const step of steps) {
    for (const name of wordingsOf(step).flatMap((wording) => ('text' in wording ? [] : wording.recording))) {
      if (!recordings.has(name)) recordings.set(name, await readRecording(locate(file, name), step.where));
    }
  }
  return recordings;
}

export function secretsOf({ steps }: Pick<Draft, 'steps'>, { env, answers }: Sources): Record<string, string> {
  const entries = placeholdersOf(steps).flatMap(({ name, fromEnvironment }): [string, string][] => {
    const value = fromEnvironment ? Object.hasOwn(env, name) && env[name] : lookUp(answers, name);
    return value ? [[name, value]] : [];
  });
  // An answer that the script does not name may still be read out.
  return { ...answers, ...Object.fromEntries(entries) };
}

/** Gives a draft its secrets, recordings and rows, and checks it. There is one script for each row. */
export async function loadDraft(draft: Draft, sources: Sources): Promise<LoadedScript[]> {
  const { rows, ...script } = draft;
  const whole = { script, secrets: secretsOf(draft, sources), recordings: await recordingsOf(draft) };
  checkExpects(whole);
  if (rows === undefined) {
    checkScript(whole);
    return [whole];
  }
  const path = locate(draft.file, rows.file);
  const text = await readTextFile(path, MAX_ROWS_BYTES).catch((error: unknown) => {
    throw new ScriptError(rows.where, messageOf(error));
  });
  const columns = placeholdersOf(draft.steps).map(({ name }) => name);
  return parseRows(path, text, columns).map(({ where, values }, index) => {
    const loaded = { ...whole, script: { ...script, name: `${script.name}, row ${index + 1}`, values } };
    try {
      checkScript(loaded);
    } catch (error) {
      throw error instanceof ScriptError ? new ScriptError(where, `with this row, ${error.message}`) : error;
    }
    return loaded;
  });
}

export async function readScriptFile(path: string): Promise<Draft> {
  return parseScript(path, await readTextFile(path, MAX_SCRIPT_BYTES));
}
