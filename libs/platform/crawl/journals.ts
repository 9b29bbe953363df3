import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { CrawlStore } from '../database/crawl-store.js';
import { FactStore } from '../database/fact-store.js';
import { Metrics } from '../metrics.js';
import { CrawlJournal } from './journal.js';
import { crawlSpecSchema } from './spec.js';

/** A replica that nothing has used for this long is dropped, although its crawl is still running. */
const IDLE_MS = 600_000;

interface Replica {
  journal: CrawlJournal;
  run: number;
  usedMs: number;
}

/** The replicas of this process, one for each crawl, shared by its stages. */
@Injectable()
export class Journals implements OnApplicationShutdown {
  readonly #replicas = new Map<string, Replica>();

  constructor(
    @Inject(CrawlStore) private readonly crawls: CrawlStore,
    @Inject(FactStore) private readonly facts: FactStore,
    @Inject(Metrics) private readonly metrics: Metrics,
  ) {}

  /** The crawl's replica, caught up, and with the settings of its latest run. */
  async of(crawl: string): Promise<CrawlJournal> {
    const run = (await this.crawls.summary(crawl))?.run ?? Infinity;
    const known = this.#replicas.get(crawl);
    const replica = known && known.run >= run ? known : await this.#open(crawl);
    replica.usedMs = performance.now();
    await replica.journal.catchUp();
    return replica.journal;
  }

  /** Lets go of the crawls that are over. A long-lived service does this all the time. */
  async release(): Promise<void> {
    for (const [crawl, replica] of this.#replicas) {
      const stored = await this.crawls.summary(crawl);
      const isIdle = !replica.journal.isWatched && performance.now() - replica.usedMs > IDLE_MS;
      const isOver = stored?.status !== 'running' || stored.run > replica.run;
      if ((isOver || isIdle) && this.#replicas.get(crawl) === replica) this.#close(crawl);
    }
  }

  onApplicationShutdown(): void {
    for (const crawl of this.#replicas.keys()) this.#close(crawl);
  }

  async #open(crawl: string): Promise<Replica> {
    const { settings, run } = await this.crawls.get(crawl);
    const rival = this.#replicas.get(crawl);
    if (rival && rival.run >= run) return rival;
    this.#close(crawl);
    const replica = { journal: new CrawlJournal(crawl, crawlSpecSchema.parse(settings), this.facts), run, usedMs: 0 };
    this.metrics.replicas.set(this.#replicas.set(crawl, replica).size);
    return replica;
  }

  #close(crawl: string): void {
    this.#replicas.get(crawl)?.journal.close();
    this.#replicas.delete(crawl);
    this.metrics.replicas.set(this.#replicas.size);
  }
}
