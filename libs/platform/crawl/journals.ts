import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { CrawlStore } from '../database/crawl-store.js';
import { FactStore } from '../database/fact-store.js';
import { CrawlJournal } from './journal.js';
import { crawlSpecSchema } from './spec.js';

/** The replicas of this process, one for each crawl, shared by its stages. */
@Injectable()
export class Journals implements OnApplicationShutdown {
  readonly #journals = new Map<string, Promise<CrawlJournal>>();

  constructor(
    @Inject(CrawlStore) private readonly crawls: CrawlStore,
    @Inject(FactStore) private readonly facts: FactStore,
  ) {}

  /** The crawl's replica, caught up. */
  async of(crawl: string): Promise<CrawlJournal> {
    const opening = this.#journals.get(crawl) ?? this.#open(crawl);
    this.#journals.set(crawl, opening);
    const journal = await opening.catch((error: unknown) => {
      this.#journals.delete(crawl);
      throw error;
    });
    await journal.catchUp();
    return journal;
  }

  async onApplicationShutdown(): Promise<void> {
    for (const opened of await Promise.allSettled(this.#journals.values())) {
      if (opened.status === 'fulfilled') opened.value.close();
    }
  }

  async #open(id: string): Promise<CrawlJournal> {
    const crawl = await this.crawls.get(id);
    return new CrawlJournal(id, crawlSpecSchema.parse(crawl.settings), this.facts);
  }
}
