import type { Fact } from '#libs/map/facts';
import type { Database } from './database.js';

export interface CallEvent {
  seq: number;
  type: 'dial' | 'end';
  call: string;
}

/** Reads single calls out of a crawl's log, for those who keep no replica of it. */
export class CallRecords {
  constructor(private readonly database: Database) {}

  /** In the order of the log, from after the fact `afterSeq`. */
  events(crawl: string, types: readonly CallEvent['type'][], afterSeq: number, limit: number): Promise<CallEvent[]> {
    return this.database.$queryRaw<CallEvent[]>`
      SELECT seq, type, "callId" AS call FROM "Fact"
      WHERE "crawlId" = ${crawl} AND seq > ${afterSeq} AND type = ANY(${types}::text[])
      ORDER BY seq LIMIT ${limit}`;
  }

  /** What these sounds say, the newest edition first. */
  async wordsOf(crawl: string, sounds: readonly string[]): Promise<Extract<Fact, { type: 'words' }>[]> {
    const rows = await this.database.$queryRaw<{ body: string }[]>`
      SELECT body::text FROM "Fact"
      WHERE "crawlId" = ${crawl} AND type = 'words'
        AND substring(body::text FROM '"sound":"([^"]*)"') = ANY(${sounds}::text[])
      ORDER BY seq DESC`;
    return rows.map(({ body }) => JSON.parse(body) as Extract<Fact, { type: 'words' }>);
  }

  async factsOf(crawl: string, calls: readonly string[]): Promise<Fact[]> {
    const rows = await this.database.$queryRaw<{ body: string }[]>`
      SELECT body::text FROM "Fact" WHERE "crawlId" = ${crawl} AND "callId" = ANY(${calls}::text[]) ORDER BY seq`;
    // Only `FactStore.append` writes these bodies.
    return rows.map(({ body }) => JSON.parse(body) as Fact);
  }
}
