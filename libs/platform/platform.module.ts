import 'reflect-metadata';
import { type DynamicModule, Inject, Module, type OnApplicationBootstrap } from '@nestjs/common';
import { Journals } from './crawl/journals.js';
import { AlertStore } from './database/alert-store.js';
import { CallRecords } from './database/call-records.js';
import { ChannelStore } from './database/channel-store.js';
import { CrawlStore } from './database/crawl-store.js';
import { DrawingStore } from './database/drawing-store.js';
import { FactStore } from './database/fact-store.js';
import { MonitorHistory } from './database/monitor-history.js';
import { MonitorRuns } from './database/monitor-runs.js';
import { MonitorStore } from './database/monitor-store.js';
import { PlannerLeases } from './database/planner-leases.js';
import { Readings } from './database/readings.js';
import { Retention } from './database/retention.js';
import { SuiteStore } from './database/suite-store.js';
import { LoadStore } from './load/load-store.js';
import { Log } from './log.js';
import { Metrics } from './metrics.js';
import type { Platform } from './platform.js';
import type { JobName } from './queue/jobs.js';
import { Queues } from './queue/queues.js';
import { ObjectStorage } from './storage/object-storage.js';

const CONSUMED_JOBS = Symbol('the jobs that this process takes');

/** Hands the platform to every module. Stages register their handlers on init; the queues start after them. */
@Module({})
export class PlatformModule implements OnApplicationBootstrap {
  constructor(
    @Inject(Queues) private readonly queues: Queues,
    @Inject(CONSUMED_JOBS) private readonly jobs: readonly JobName[],
  ) {}

  static on(platform: Platform, jobs: readonly JobName[]): DynamicModule {
    const providers = [
      { provide: CrawlStore, useValue: platform.crawls },
      { provide: FactStore, useValue: platform.facts },
      { provide: CallRecords, useValue: platform.calls },
      { provide: DrawingStore, useValue: platform.drawings },
      { provide: ChannelStore, useValue: platform.channels },
      { provide: PlannerLeases, useValue: platform.planners },
      { provide: Retention, useValue: platform.retention },
      { provide: SuiteStore, useValue: platform.suites },
      { provide: Readings, useValue: platform.readings },
      { provide: MonitorStore, useValue: platform.monitors },
      { provide: MonitorRuns, useValue: platform.runs },
      { provide: MonitorHistory, useValue: platform.history },
      { provide: AlertStore, useValue: platform.alerts },
      { provide: LoadStore, useValue: platform.loads },
      { provide: Metrics, useValue: platform.metrics },
      { provide: Queues, useValue: platform.queues },
      { provide: ObjectStorage, useValue: platform.storage },
      { provide: Log, useValue: platform.log },
    ];
    return {
      module: PlatformModule,
      global: true,
      providers: [...providers, Journals, { provide: CONSUMED_JOBS, useValue: jobs }],
      exports: [...providers, Journals],
    };
  }

  onApplicationBootstrap(): Promise<void> {
    return this.queues.start(this.jobs);
  }
}
