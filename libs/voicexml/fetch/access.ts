import { realpath } from 'node:fs/promises';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

/** A URL as it is, or a path as a `file:` URL. */
export function urlOf(target: string): URL {
  return /^[a-z][a-z\d+.-]+:/i.test(target) ? new URL(target) : pathToFileURL(resolve(target));
}

/** Where an application may fetch from: the origin or folder of its first document, and those that the user adds. */
export class Access {
  private readonly origins = new Set<string>();
  private readonly folders: string[] = [];
  private realFolders: Promise<string[]> | undefined;

  constructor(
    start: URL,
    allowed: readonly string[],
    private readonly localFiles: boolean,
  ) {
    for (const url of [start, ...allowed.map(urlOf)]) {
      if (isWeb(url)) this.origins.add(url.origin);
      else if (url.protocol === 'file:') this.folders.push(fileURLToPath(url === start ? new URL('.', url) : url));
      else throw new Error(`${url.href} is neither an http(s) URL nor a path.`);
    }
  }

  /** Why `url` may not be fetched, if it may not. `from` is the document, or the redirect, that names it. */
  async refusal(url: URL, from: string | undefined): Promise<string | undefined> {
    if (isWeb(url)) return this.origins.has(url.origin) ? undefined : `${url.origin} is not an allowed origin`;
    if (url.protocol !== 'file:') return `only http:, https: and file: are fetched, not ${url.protocol}`;
    if (!this.localFiles) return 'local files are not read here';
    if (from !== undefined && !from.startsWith('file:')) return 'what comes from a server may not name a local file';
    if (url.host !== '' || /%2f|%5c|%00/i.test(url.pathname)) return 'it is not a local path';
    const path = await withoutLinks(fileURLToPath(url));
    const folders = await (this.realFolders ??= Promise.all(this.folders.map(withoutLinks)));
    const isInside = folders.some((folder) => path.startsWith(folder.endsWith(sep) ? folder : folder + sep));
    return isInside ? undefined : 'it is outside the allowed folders';
  }
}

function isWeb(url: URL): boolean {
  return url.protocol === 'http:' || url.protocol === 'https:';
}

/** Resolves symbolic links as far as the path exists. */
async function withoutLinks(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch {
    return dirname(path) === path ? path : join(await withoutLinks(dirname(path)), basename(path));
  }
}
