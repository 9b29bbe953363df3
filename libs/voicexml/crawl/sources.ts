import type { Source } from '#libs/map/format';
import type { Place } from '../report.js';
import { bareName } from './scene.js';

/** Names documents for a map. Files are named from the first document's folder, so that the map is the same on every machine. */
export class Sources {
  private readonly folder: string | undefined;

  constructor(firstDocument: string) {
    this.folder = firstDocument.startsWith('file:') ? new URL('.', firstDocument).href : undefined;
  }

  /** Without the query, which may hold a session id or what the caller keyed in. */
  of({ document, line }: Pick<Place, 'document' | 'line'>): Source {
    return { document: this.shorten(bareName(document)), line };
  }

  /** Also the documents that a message names. */
  shorten(text: string): string {
    const { folder } = this;
    if (folder === undefined) return text;
    const [before = '', ...rest] = text.split(folder);
    return before + rest.map((part) => part.replace(/^\S+/, (path) => unescaped(path))).join('');
  }
}

function unescaped(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}
