import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import type { CrawlState } from '#libs/explore/plan';
import { Unworkable } from '#libs/platform/crawl/journal';
import { Journals } from '#libs/platform/crawl/journals';
import { ChannelStore } from '#libs/platform/database/channel-store';
import { CrawlStore } from '#libs/platform/database/crawl-store';
import { PlannerLeases } from '#libs/platform/database/planner-leases';
import { Log } from '#libs/platform/log';
import { Metrics } from '#libs/platform/metrics';
import { Queues } from '#libs/platform/queue/queues';
import { pause, within } from '#libs/platform/timing';
import { closing, Steering } from './steering.js';

/** Facts come in bursts, and to plan after each one would be a waste. */
const GATHER_MS = 100;
const ADOPTIONS_AT_ONCE = 4;
const HAND_OVER_MS = 3000;
const STATUS = { finished: 'complete', stopped: 'stopped', failed: 'failed' } as const;

export type Outcome = Exclude<CrawlState, { is: 'working' }>;

/** Turns what is unknown into walks and questions for asr, and decides when a crawl is over. */
@Injectable()
export class SchedulerService implements OnModuleInit, OnModuleDestroy {
  readonly #name = randomUUID();
  readonly #held = new Set<string>();
  readonly #closing = new AbortController();

  constructor(
    @Inject(Queues) private readonly queues: Queues,
    @Inject(Journals) private readonly journals: Journals,
    @Inject(CrawlStore) private readonly crawls: CrawlStore,
    @Inject(PlannerLeases) private readonly planners: PlannerLeases,
    @Inject(ChannelStore) private readonly channels: ChannelStore,
    @Inject(Log) private readonly log: Log,
    @Inject(Metrics) private readonly metrics: Metrics,
  ) {}

  onModuleInit(): void {
    setMaxListeners(0, this.#closing.signal);
    this.queues.handle('plan', ADOPTIONS_AT_ONCE, ({ crawl }) => this.adopt(crawl));
  }

  /** Other schedulers need not wait for the leases to lapse. */
  async onModuleDestroy(): Promise<void> {
    const held = [...this.#held];
    this.#closing.abort();
    if (held.length === 0) return;
    await within(HAND_OVER_MS, 'The database', this.planners.giveUp(held, this.#name)).catch(() => undefined);
  }

  /**
   * Sets a command's crawl going, and resolves when it is over and every call has ended. An error is not tried again:
   * it is reported as a failed job, and then there is no outcome.
   */
  async run(crawl: string): Promise<Outcome | undefined> {
    const journal = await this.journals.of(crawl);
    const ending = { by: 'failure', cause: 'dropped', message: 'The command was ended during this call.' } as const;
    const leftOpen = journal.survey.calls.open().map((call) => closing(call, ending));
    if (journal.facts.length > 0) await journal.append([...leftOpen, { type: 'resume', id: randomUUID() }]);
    return this.#steer(crawl, () => false).catch((error: unknown) => {
      this.queues.report({ job: 'plan', crawl, error });
      return undefined;
    });
  }

  /** Takes on a server's crawl, unless a scheduler holds it, and plans it through any outage until it is over. */
  async adopt(crawl: string): Promise<void> {
    if (this.#held.has(crawl) || !(await this.planners.take(crawl, this.#name))) return;
    if (this.#held.has(crawl) || this.#closing.signal.aborted) return;
    this.log.info('Planning', { crawl });
    this.#steer(crawl, (error) => !(error instanceof Unworkable))
      .catch(async (error: unknown) => {
        this.queues.report({ job: 'plan', crawl, error });
        if (error instanceof Unworkable) await this.crawls.end(crawl, 'failed', `It met an error: ${error.message}`);
      })
      // The lease lapses, and the crawl is adopted again.
      .catch(() => undefined);
  }

  /** Workers hang up when they read this. `reason` is a sentence for the report. */
  async stop(crawl: string, reason: string): Promise<void> {
    const journal = await this.journals.of(crawl);
    if (!journal.stopped) await journal.append([{ type: 'stop', id: randomUUID(), reason }]);
  }

  async #steer(crawl: string, willPass: (error: unknown) => boolean): Promise<Outcome | undefined> {
    const { queues, channels, planners, log, metrics } = this;
    metrics.crawlsPlanned.set(this.#held.add(crawl).size);
    let unwatch: (() => void) | undefined;
    try {
      const journal = await this.journals.of(crawl);
      // This keeps the replica in memory.
      unwatch = journal.onFacts(() => undefined);
      const steering = new Steering(journal, this.#name, { queues, channels, planners, log, metrics });
      for (const { signal } = this.#closing; !signal.aborted; await pause(GATHER_MS, signal)) {
        try {
          const state = await steering.advance();
          if (state?.is !== 'working') return state && (await this.#end(crawl, state));
        } catch (error) {
          if (!willPass(error)) throw error;
          log.outage('Cannot plan', error, { crawl });
        }
      }
      return undefined;
    } finally {
      unwatch?.();
      this.#held.delete(crawl);
      metrics.crawlsPlanned.set(this.#held.size);
    }
  }

  async #end(crawl: string, outcome: Outcome): Promise<Outcome> {
    const reason = 'reason' in outcome ? outcome.reason : 'message' in outcome ? outcome.message : undefined;
    await this.crawls.end(crawl, STATUS[outcome.is], reason, this.#name);
    this.queues.nudge('fold', { crawl });
    this.log.info('Crawl over', { crawl, ...outcome });
    return outcome;
  }
}
