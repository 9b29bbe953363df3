import type { Fact } from '#libs/map/facts';
import { DIAL, LISTEN } from '#libs/map/inputs';
import { recordingPath } from '#libs/platform/crawl/audio';
import type { CrawlSummary, StoredCrawl } from '#libs/platform/database/crawl-store';
import type { CallDetail, CrawlDetail, CrawlView } from './schemas.js';

/** No more will be added to its map. A command that ended long ago, or was killed, has nobody left to draw it. */
export function isOver({ status, served, concluded }: CrawlSummary): boolean {
  return status !== 'running' && (concluded || !served);
}

export function crawlView(crawl: CrawlSummary): CrawlView {
  const { id, target, status, stoppedBy, startedAt, endedAt, factCount, audio } = crawl;
  const ending = isOver(crawl) ? { status, stoppedBy: stoppedBy ?? undefined, endedAt: endedAt?.toISOString() } : {};
  const running = { id, target, status: 'running', startedAt: startedAt.toISOString() } as const;
  return { ...running, ...ending, facts: factCount, audioKept: audio === 'kept' };
}

export function crawlDetail(crawl: StoredCrawl): CrawlDetail {
  return { ...crawlView(crawl), spec: Object(crawl.settings) as CrawlDetail['spec'] };
}

export function callDetail(id: string, facts: readonly Fact[]): CallDetail {
  const own = facts.filter((fact) => 'call' in fact && fact.call === id);
  const steps = own.flatMap((fact) => (fact.type === 'step' ? fact.step : []));
  const end = own.find((fact) => fact.type === 'end');
  return {
    id,
    inputs: steps.map(({ action }) => action.input).filter((input) => input !== DIAL && input !== LISTEN),
    seconds: Math.round((end?.durationMs ?? steps.at(-1)?.untilMs ?? 0) / 100) / 10,
    ending: end?.ending,
    audio: end?.recorded ? recordingPath(id) : undefined,
    steps,
    network: end?.network,
  };
}
