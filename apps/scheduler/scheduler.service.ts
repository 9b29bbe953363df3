import { randomBytes, randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import type { CrawlState } from '#libs/explore/plan';
import { Planner } from '#libs/explore/planner';
import type { Fact } from '#libs/map/facts';
import { withinHours } from '#libs/platform/crawl/hours';
import type { CrawlJournal } from '#libs/platform/crawl/journal';
import { Journals } from '#libs/platform/crawl/journals';
import { CrawlStore } from '#libs/platform/database/crawl-store';
import { Log } from '#libs/platform/log';
import { Queues } from '#libs/platform/queue/queues';

/** The planner's waits, such as after a busy line, are whole seconds. */
const TICK_MS = 1000;
/** Facts come in bursts, and a job for each would cost more than planning does. */
const GATHER_MS = 100;
const CRAWLS_AT_ONCE = 4;
const STATUS = { finished: 'complete', stopped: 'stopped', failed: 'failed' } as const;

export type Outcome = Exclude<CrawlState, { is: 'working' }>;

/** Turns what is unknown into walks and questions for asr, and decides when a crawl is over. */
@Injectable()
export class SchedulerService implements OnModuleInit, OnModuleDestroy {
  readonly #watched = new Map<string, { planner: Planner; unwatch: () => void }>();
  readonly #outcomes = new EventEmitter();
  #closing = false;

  constructor(
    @Inject(Queues) private readonly queues: Queues,
    @Inject(Journals) private readonly journals: Journals,
    @Inject(CrawlStore) private readonly crawls: CrawlStore,
    @Inject(Log) private readonly log: Log,
  ) {}

  onModuleInit(): void {
    this.queues.handle('plan', CRAWLS_AT_ONCE, ({ crawl }) => this.#plan(crawl));
  }

  onModuleDestroy(): void {
    this.#closing = true;
    for (const { unwatch } of this.#watched.values()) unwatch();
  }

  /** Sets a stored crawl going, and resolves when it is over and every call has ended. */
  async run(crawl: string): Promise<Outcome> {
    const journal = await this.journals.of(crawl);
    if (journal.facts.length > 0) await journal.append(resumption(journal));
    const outcome = new Promise<Outcome>((resolve) => this.#outcomes.once(crawl, resolve));
    await this.queues.add('plan', { crawl });
    return outcome;
  }

  /** Workers hang up when they read this. `reason` is a sentence for the report. */
  async stop(crawl: string, reason: string): Promise<void> {
    const journal = await this.journals.of(crawl);
    if (!journal.stopped) await journal.append([{ type: 'stop', id: randomUUID(), reason }]);
  }

  async #plan(crawl: string): Promise<void> {
    if (this.#closing) return;
    const journal = await this.journals.of(crawl);
    const planner = this.#watched.get(crawl)?.planner ?? (await this.#watch(journal));
    if (planner === undefined) return;
    if (!withinHours(journal.spec.hours, new Date())) await this.stop(crawl, 'The allowed hours are over.');

    const { walks, queries, state } = planner.plan(Date.now(), () => `c${randomBytes(4).toString('hex')}`);
    if (walks.length > 0) await journal.append(walks);
    for (const { call } of walks) await this.queues.add('walk', { crawl, call });
    for (const query of queries) await this.queues.add('read', { crawl, query });

    if (state.is !== 'working') await this.#end(crawl, state);
  }

  /** Has the crawl planned after each change, and planned and drawn every second, until it ends. */
  async #watch(journal: CrawlJournal): Promise<Planner | undefined> {
    const crawl = journal.id;
    if ((await this.crawls.get(crawl)).status !== 'running' || this.#closing) return undefined;
    const ask = (job: 'plan' | 'fold'): void => {
      // The next tick asks again.
      this.queues.add(job, { crawl }).catch((error: unknown) => this.log.error('Cannot queue', error, { crawl, job }));
    };
    let gathering: NodeJS.Timeout | undefined;
    const stopListening = journal.onFacts(() => {
      gathering ??= setTimeout(() => {
        gathering = undefined;
        ask('plan');
      }, GATHER_MS);
    });
    const ticks = setInterval(() => {
      ask('plan');
      ask('fold');
    }, TICK_MS);
    const planner = new Planner(journal.survey);
    const unwatch = (): void => {
      stopListening();
      clearTimeout(gathering);
      clearInterval(ticks);
      this.#watched.delete(crawl);
    };
    this.#watched.set(crawl, { planner, unwatch });
    return planner;
  }

  async #end(crawl: string, outcome: Outcome): Promise<void> {
    this.#watched.get(crawl)?.unwatch();
    const reason = 'reason' in outcome ? outcome.reason : 'message' in outcome ? outcome.message : undefined;
    await this.crawls.end(crawl, STATUS[outcome.is], reason);
    await this.queues.add('fold', { crawl });
    this.log.info('Crawl over', { crawl, ...outcome });
    this.#outcomes.emit(crawl, outcome);
  }
}

/** Closes the calls that a killed command left open. What they had heard stays in the log. */
function resumption({ survey }: CrawlJournal): Fact[] {
  const ending = { by: 'failure', cause: 'dropped', message: 'The command was ended during this call.' } as const;
  const ends = [...survey.calls.open()].map(({ id, heardMs }): Fact => ({
    type: 'end',
    call: id,
    ending,
    durationMs: heardMs,
    recorded: false,
  }));
  return [...ends, { type: 'resume', id: randomUUID() }];
}
