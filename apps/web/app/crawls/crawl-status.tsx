import type { ReactNode } from 'react';
import type { CrawlView } from '#apps/api/schemas';
import { capitalised } from '#libs/report/wording';
import type { Recordings } from '../../parts/player.js';
import { Status } from '../parts/status.js';
import { at } from '../server/request.js';

const TONES = { running: 'busy', complete: 'good', stopped: 'note', failed: 'error' } as const;

export function CrawlStatus({ crawl: { status } }: { crawl: Pick<CrawlView, 'status'> }): ReactNode {
  return <Status tone={TONES[status]}>{capitalised(status)}</Status>;
}

/** The audio that a map or a result names, under the path that it is relative to. */
export function recordingsUnder(base: string | undefined): Recordings {
  return (path) => (base && /^\w[\w-]*\/\w[\w.-]*$/.test(path) ? { url: () => `${base}/${path}` } : undefined);
}

export function recordingsOf(crawl: Pick<CrawlView, 'id' | 'audioKept'> | undefined): Recordings {
  return recordingsUnder(crawl?.audioKept ? at`/api/crawls/${crawl.id}` : undefined);
}
