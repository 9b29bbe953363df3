import { createHash } from 'node:crypto';
import { type Fact, keyOf } from '#libs/map/facts';
import type { Log } from '../log.js';
import type { Database } from './database.js';
import { listen } from './notifications.js';

const CHANNEL = 'dialtrace_facts';
/** Only matters when a notification was lost with its connection. */
const SAFETY_POLL_MS = 2000;
/** Bounds the memory of one read, when a long crawl is replayed. */
const PAGE_FACTS = 2000;

export interface NewFact {
  /** A second fact with the same key is not stored. */
  key: string;
  type: string;
  callId?: string;
  body: unknown;
}

export function newFact(fact: Fact): NewFact {
  return { key: keyOf(fact), type: fact.type, callId: 'call' in fact ? fact.call : undefined, body: fact };
}

/** One reader's place in a crawl's log. */
export interface Follower {
  /** Resolves once every fact that was stored before this call has been handed over. */
  catchUp(): Promise<void>;
  stop(): void;
}

/** The append-only logs of all crawls. */
export class FactStore {
  readonly #followers = new Set<LogReader>();
  #stopListening: (() => Promise<void>) | undefined;
  #poll: NodeJS.Timeout | undefined;

  private constructor(
    private readonly database: Database,
    private readonly log: Log,
  ) {}

  static async open(database: Database, url: string, log: Log): Promise<FactStore> {
    const store = new FactStore(database, log);
    store.#stopListening = await listen(url, CHANNEL, (payload) => {
      const [seq, crawlId] = payload.split(' ');
      store.#wake((reader) => reader.crawlId === crawlId && reader.seq < Number(seq));
    });
    store.#poll = setInterval(() => store.#wake(() => true), SAFETY_POLL_MS).unref();
    return store;
  }

  /** Says whether the fact was new. With `planner`, it is refused unless that scheduler still holds the crawl. */
  async append(crawlId: string, fact: NewFact, planner?: string): Promise<boolean> {
    // A digest fits any index, whatever the key's length or characters.
    const key = createHash('sha256').update(fact.key).digest('base64url');
    try {
      // One statement, and so one round trip. The row lock lasts until the commit, which keeps `seq` in commit order.
      const stored = await this.database.$executeRaw`
        WITH next AS (
          UPDATE "Crawl" SET "factCount" = "factCount" + 1
          WHERE id = ${crawlId} AND (${planner ?? null}::text IS NULL OR planner = ${planner ?? null})
          RETURNING "factCount" AS seq
        ), fact AS (
          INSERT INTO "Fact" ("crawlId", seq, key, type, "callId", body)
          SELECT ${crawlId}, seq, ${key}, ${fact.type}, ${fact.callId ?? null}, ${JSON.stringify(fact.body)}::text::json
          FROM next RETURNING seq
        )
        SELECT pg_notify(${CHANNEL}, seq || ' ' || ${crawlId}) FROM fact`;
      if (stored === 0) throw new Error(`There is no crawl ${crawlId}${planner ? ' for this scheduler' : ''}.`);
      return true;
    } catch (error) {
      // A repeated key fails the whole statement, which takes the counter back with it and so leaves no gap.
      if ((await this.database.fact.count({ where: { crawlId, key } })) > 0) return false;
      throw error;
    }
  }

  /** Hands over each fact's body once, in order, from the first on and then as they come. */
  follow(crawlId: string, onFacts: (bodies: unknown[]) => void): Follower {
    const reader = new LogReader(this.database, crawlId, onFacts);
    this.#followers.add(reader);
    return { catchUp: () => reader.catchUp(), stop: () => this.#followers.delete(reader) };
  }

  async close(): Promise<void> {
    this.#followers.clear();
    clearInterval(this.#poll);
    await this.#stopListening?.();
  }

  #wake(isBehind: (reader: LogReader) => boolean): void {
    for (const reader of this.#followers) {
      if (!isBehind(reader)) continue;
      reader
        .catchUp()
        .catch((error: unknown) => this.log.outage('Cannot read facts', error, { crawl: reader.crawlId }));
    }
  }
}

class LogReader {
  seq = 0;
  #reading: Promise<unknown> = Promise.resolve();
  #next: Promise<void> | undefined;

  constructor(
    private readonly database: Database,
    readonly crawlId: string,
    private readonly onFacts: (bodies: unknown[]) => void,
  ) {}

  /** A read under way may have begun too early for the caller. All who ask meanwhile share the one after it. */
  catchUp(): Promise<void> {
    this.#next ??= this.#reading.then(() => {
      this.#next = undefined;
      const read = this.#read();
      this.#reading = read.catch(() => undefined);
      return read;
    });
    return this.#next;
  }

  async #read(): Promise<void> {
    for (;;) {
      const rows = await this.database.$queryRaw<{ body: string }[]>`
        SELECT body::text FROM "Fact" WHERE "crawlId" = ${this.crawlId} AND seq > ${this.seq}
        ORDER BY seq LIMIT ${PAGE_FACTS}`;
      this.seq += rows.length;
      if (rows.length > 0) this.onFacts(rows.map((row): unknown => JSON.parse(row.body)));
      if (rows.length < PAGE_FACTS) return;
    }
  }
}
