import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { ChannelStore } from '#libs/platform/database/channel-store';
import { CrawlStore } from '#libs/platform/database/crawl-store';
import { PlannerLeases } from '#libs/platform/database/planner-leases';
import { Readings } from '#libs/platform/database/readings';
import { Retention, type RetentionDays } from '#libs/platform/database/retention';
import { Log } from '#libs/platform/log';
import { Queues } from '#libs/platform/queue/queues';
import { repeat } from '#libs/platform/timing';
import { SchedulerService } from './scheduler.service.js';

export const RETENTION_DAYS = Symbol('how long crawls are kept');

const SWEEP_MS = 2000;
const TIDY_MS = 3_600_000;

/** What a server's scheduler does unasked: it finds work whose job was lost, and deletes what is old. */
@Injectable()
export class RoundsService implements OnApplicationBootstrap, OnModuleDestroy {
  #stops: (() => void)[] = [];

  constructor(
    @Inject(RETENTION_DAYS) private readonly days: RetentionDays,
    @Inject(SchedulerService) private readonly scheduler: SchedulerService,
    @Inject(Queues) private readonly queues: Queues,
    @Inject(CrawlStore) private readonly crawls: CrawlStore,
    @Inject(PlannerLeases) private readonly planners: PlannerLeases,
    @Inject(ChannelStore) private readonly channels: ChannelStore,
    @Inject(Retention) private readonly retention: Retention,
    @Inject(Readings) private readonly readings: Readings,
    @Inject(Log) private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    const onError = (error: unknown): void => this.log.outage('Cannot make the rounds', error);
    this.#stops = [repeat(SWEEP_MS, () => this.#sweep(), onError), repeat(TIDY_MS, () => this.#tidy(), onError)];
  }

  onModuleDestroy(): void {
    for (const stop of this.#stops) stop();
  }

  async #sweep(): Promise<void> {
    for (const crawl of await this.planners.vacant()) await this.scheduler.adopt(crawl);
    for (const { id, status } of await this.crawls.unconcluded()) {
      if (status !== 'running') this.queues.nudge('fold', { crawl: id });
    }
  }

  async #tidy(): Promise<void> {
    await this.channels.tidy();
    await this.readings.tidy();
    const deleted = await this.retention.enforce(this.days, Date.now());
    if (deleted.audio + deleted.crawls > 0) this.log.info('Deleted what was past its retention', deleted);
  }
}
