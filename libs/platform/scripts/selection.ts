import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { tagsIn, type Draft } from '#libs/script/formats/text';
import { ScriptError, type LoadedScript } from '#libs/script/script';
import { UserError } from '../user-error.js';
import { MAX_SCRIPTS } from './portable.js';
import { loadDraft, readScriptFile, type Sources } from './script-file.js';

const SCRIPT_NAME = /\.(?:ya?ml|txt|play|ivr)$/i;
const NOT_SCRIPTS = /^(?:[._].*|node_modules|dialtrace-out|dialtrace\.ya?ml|readme\..*)$/i;
const MAX_FOLDER_DEPTH = 20;
const MAX_ERRORS_SHOWN = 10;

export interface Selection {
  /** Only scripts with one of these tags. */
  tags?: readonly string[] | undefined;
  skipTags?: readonly string[] | undefined;
  /** Only scripts with this in their name or path. */
  filter?: string | undefined;
}

async function filesIn(folder: string, depth: number): Promise<string[]> {
  if (depth > MAX_FOLDER_DEPTH) throw new UserError(`${folder} is over ${MAX_FOLDER_DEPTH} folders deep.`);
  const entries = (await readdir(folder, { withFileTypes: true })).filter(({ name }) => !NOT_SCRIPTS.test(name));
  const files: string[] = [];
  for (const entry of entries.toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))) {
    if (entry.isDirectory()) files.push(...(await filesIn(join(folder, entry.name), depth + 1)));
    else if (SCRIPT_NAME.test(entry.name)) files.push(join(folder, entry.name));
  }
  return files;
}

/** Each file once, however many of the paths lead to it. */
async function filesAt(paths: readonly string[]): Promise<string[]> {
  const files = new Map<string, string>();
  for (const path of paths) {
    const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
    const found = isFolder ? await filesIn(path, 0) : [path];
    if (found.length === 0)
      throw new UserError(`There is no script in ${path}. Expected .txt, .play, .ivr or .yaml files.`);
    for (const file of found) {
      const real = await realpath(file).catch(() => file);
      if (!files.has(real)) files.set(real, file);
    }
  }
  return [...files.values()];
}

function hasTags({ tags: own }: Draft, { tags = [], skipTags = [] }: Selection): boolean {
  const hasOneOf = (wanted: readonly string[]): boolean => tagsIn(wanted.join()).some((tag) => own.includes(tag));
  return (tags.length === 0 || hasOneOf(tags)) && !hasOneOf(skipTags);
}

/** The chosen scripts of files and folders, ready to run. What is wrong with any of them is told at once, as a UserError. */
export async function loadScripts(
  paths: readonly string[],
  sources: Sources,
  selection: Selection = {},
): Promise<LoadedScript[]> {
  const filter = selection.filter?.toLowerCase() ?? '';
  const isNamed = ({ name, file }: Pick<Draft, 'name' | 'file'>): boolean =>
    `${name}\n${file}`.toLowerCase().includes(filter);
  const scripts: LoadedScript[] = [];
  const errors: string[] = [];
  for (const file of await filesAt(paths)) {
    try {
      const draft = await readScriptFile(file);
      // A script that is left out need not have its secrets set.
      if (!hasTags(draft, selection) || !(isNamed(draft) || (draft.rows && /row \d/.test(filter)))) continue;
      scripts.push(...(await loadDraft(draft, sources)).filter(({ script }) => isNamed(script)));
    } catch (error) {
      if (!(error instanceof ScriptError || error instanceof UserError)) throw error;
      errors.push(error.message);
    }
    if (scripts.length > MAX_SCRIPTS)
      throw new UserError(`There are over ${MAX_SCRIPTS} scripts. Run fewer at a time.`);
  }
  const more = errors.length > MAX_ERRORS_SHOWN ? [`And ${errors.length - MAX_ERRORS_SHOWN} more files.`] : [];
  if (errors.length > 0) throw new UserError([...errors.slice(0, MAX_ERRORS_SHOWN), ...more].join('\n'));
  if (scripts.length === 0) throw new UserError('No script has those tags or that name, so no call was placed.');
  return scripts;
}
