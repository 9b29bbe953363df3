import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { IvrMap } from '#libs/map/format';
import { Interrupted } from '../interruption.js';
import { readMapFile } from '../request/map-file.js';
import { requestFor, type TargetOptions } from './options.js';

export interface CrawlOptions extends TargetOptions {
  /** Where to keep map.json, report.html and the audio that the map names. Without it, nothing is kept. */
  out?: string;
}

/** Maps an IVR as `dialtrace crawl` does, progress included. Faults are in the map: it rejects only if no crawl could be done. */
export async function crawl(target: string, { out, ...options }: CrawlOptions = {}): Promise<IvrMap> {
  const request = await requestFor(target, options);
  // The database and the queues are loaded only by those who crawl.
  const { runCrawl } = await (request.document ? import('../voicexml/crawl.js') : import('../run-crawl.js'));
  options.signal?.throwIfAborted();
  const folder = out ?? (await mkdtemp(join(tmpdir(), 'dialtrace-')));
  const halt = new AbortController();
  const interrupt = (): void => halt.abort(new Interrupted('The crawl was aborted.'));
  options.signal?.addEventListener('abort', interrupt);
  try {
    await runCrawl(request, { out: folder, resume: false, resumable: false }, halt.signal);
    return await readMapFile(join(folder, 'map.json'));
  } finally {
    options.signal?.removeEventListener('abort', interrupt);
    if (out === undefined) await rm(folder, { recursive: true, force: true });
  }
}
