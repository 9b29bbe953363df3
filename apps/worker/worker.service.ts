import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { runWalk } from '#libs/explore/walk';
import { CrawlAudio } from '#libs/platform/crawl/audio';
import type { CrawlJournal } from '#libs/platform/crawl/journal';
import { Journals } from '#libs/platform/crawl/journals';
import { CrawlStore, type Secrets } from '#libs/platform/database/crawl-store';
import { Log } from '#libs/platform/log';
import { openPhone } from '#libs/platform/phone';
import { Queues } from '#libs/platform/queue/queues';
import { ObjectStorage } from '#libs/platform/storage/object-storage';
import { CrawlLine, GaveUpWaiting } from './crawl-line.js';

export const CALLS_AT_ONCE = Symbol('the most calls that this worker carries');

/** Places calls, walks them, and stores what they hear. */
@Injectable()
export class WorkerService implements OnModuleInit, OnModuleDestroy {
  readonly #lines = new Map<string, Promise<CrawlLine>>();
  #closing = false;

  constructor(
    @Inject(CALLS_AT_ONCE) private readonly callsAtOnce: number,
    @Inject(Queues) private readonly queues: Queues,
    @Inject(Journals) private readonly journals: Journals,
    @Inject(CrawlStore) private readonly crawls: CrawlStore,
    @Inject(ObjectStorage) private readonly storage: ObjectStorage,
    @Inject(Log) private readonly log: Log,
  ) {}

  onModuleInit(): void {
    this.queues.handle('walk', this.callsAtOnce, ({ crawl, call }) => this.#walk(crawl, call));
  }

  onModuleDestroy(): Promise<void> {
    return this.hangUpAll();
  }

  /** Ends every call and places no more. It needs no database, so it works when nothing else does. */
  async hangUpAll(): Promise<void> {
    this.#closing = true;
    const lines = [...this.#lines.values()];
    this.#lines.clear();
    await Promise.allSettled(lines.map(async (line) => (await line).close()));
  }

  async #walk(crawl: string, call: string): Promise<void> {
    const journal = await this.journals.of(crawl);
    const secrets = await this.crawls.secrets(crawl);
    if (this.#closing) return;
    const opening = this.#lines.get(crawl) ?? this.#openLine(journal, secrets);
    this.#lines.set(crawl, opening);
    const ports = await (await opening).ports(secrets.answers);
    this.log.info('Call begins', { crawl, call });
    try {
      await runWalk(call, ports);
    } catch (error) {
      if (!(error instanceof GaveUpWaiting)) throw error;
    }
    const end = journal.facts.findLast((fact) => fact.type === 'end' && fact.call === call);
    this.log.info('Call over', {
      crawl,
      call,
      ...(end?.type === 'end' && { ...end.ending, durationMs: end.durationMs }),
    });
  }

  async #openLine(journal: CrawlJournal, { password, headers }: Secrets): Promise<CrawlLine> {
    const phone = await openPhone({ ...journal.spec.phone, password, headers }, process.env);
    return new CrawlLine(journal, phone, new CrawlAudio(this.storage, journal.id), this.queues);
  }
}
