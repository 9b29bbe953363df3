import type { Clip } from '#libs/map/clips';
import type { IvrMap } from '#libs/map/format';
import type { CrawlSummary } from './crawl-store.js';
import type { Database } from './database.js';

export interface Drawing {
  map: IvrMap;
  clips: Clip[];
}

/** The latest map of each crawl. It is in the database, so that a crawl can be watched while object storage is away. */
export class DrawingStore {
  constructor(private readonly database: Database) {}

  /** @param crawl As it was before `facts` were read. A drawing never replaces a newer one. */
  async put(crawl: CrawlSummary, facts: number, { map, clips }: Drawing): Promise<void> {
    const isLast = crawl.status !== 'running';
    await this.database.$executeRaw`
      INSERT INTO "Drawing" ("crawlId", facts, map, clips)
      SELECT id, ${facts}, ${JSON.stringify(map)}, ${JSON.stringify(clips)} FROM "Crawl"
      WHERE id = ${crawl.id} AND run = ${crawl.run} AND (${isLast} OR status = 'running')
      ON CONFLICT ("crawlId") DO UPDATE SET facts = excluded.facts, map = excluded.map, clips = excluded.clips
      WHERE ${isLast} OR "Drawing".facts < excluded.facts`;
    if (isLast)
      await this.database.crawl.updateMany({ where: { id: crawl.id, run: crawl.run }, data: { concluded: true } });
  }

  /** Fails a crawl that has ended and cannot be drawn, so that nobody waits for its last map. */
  async abandon({ id, run }: CrawlSummary, reason: string): Promise<void> {
    const data = { concluded: true, status: 'failed', stoppedBy: reason.replaceAll('\0', '') } as const;
    await this.database.crawl.updateMany({ where: { id, run }, data });
  }

  /** The map as JSON, unless it was drawn from no more than `afterFacts`. */
  async map(crawlId: string, afterFacts = -1): Promise<{ facts: number; map: string } | undefined> {
    const where = { crawlId, facts: { gt: afterFacts } };
    return (await this.database.drawing.findFirst({ where, select: { facts: true, map: true } })) ?? undefined;
  }

  async clips(crawlId: string): Promise<Clip[]> {
    const drawing = await this.database.drawing.findUnique({ where: { crawlId }, select: { clips: true } });
    // Only `put` writes this.
    return drawing ? (JSON.parse(drawing.clips) as Clip[]) : [];
  }
}
