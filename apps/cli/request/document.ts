import { statSync } from 'node:fs';
import type { ConfigFile } from '#libs/platform/config/config-file';
import { UserError } from '#libs/platform/user-error';

const MAX_CHARACTERS = 8000;
const URL_START = /^(?:https?|file):/i;

/** A VoiceXML application as a target. */
export interface DocumentTarget {
  /** The URL or path of its first document. */
  start: string;
  /** The same for maps and the screen: without a password. */
  name: string;
  /** More origins and folders to fetch from. */
  allow: string[];
}

/** Undefined for a target of any other kind. A path that comes from a configuration `file` starts at its folder. */
export function documentOf(target: string, allow: string[], file?: ConfigFile): DocumentTarget | undefined {
  const isUrl = URL_START.test(target);
  if (!isUrl && (/^(?:sips?|tel):/i.test(target) || !/\.v?xml$/i.test(target))) return undefined;
  if (target.length > MAX_CHARACTERS) throw new UserError(`The target is over ${MAX_CHARACTERS} characters long.`);
  if (isUrl && !URL.canParse(target))
    throw new UserError('The target is not a URL such as https://ivr.example.com/start.vxml.');
  const isPlace = (where: string): boolean => (/^https?:/i.test(where) ? URL.canParse(where) : isFolder(where));
  if (!allow.every(isPlace)) {
    throw new UserError(
      '--allow-fetch: expected an origin such as https://audio.example.com, or a folder that exists.',
    );
  }
  if (isUrl) return { start: target, name: withoutPassword(target), allow };
  return { start: file?.locate(target) ?? target, name: target, allow };
}

function withoutPassword(target: string): string {
  const url = new URL(target);
  url.username = url.password = '';
  return url.href;
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
