import { type DynamicModule, Module } from '@nestjs/common';
import type { EnvironmentOf } from '#libs/platform/service/environment';
import { CourierService } from './monitors/courier.service.js';
import { MonitorJobs } from './monitors/monitor-jobs.js';
import { MonitorsService, PUBLIC_URL } from './monitors/monitors.service.js';
import { RETENTION_DAYS, RoundsService } from './rounds.service.js';
import { SchedulerService } from './scheduler.service.js';
import { SuitesService } from './suites.service.js';

/** Takes `plan` jobs. By itself, it plans only the crawl that its command gives it. */
@Module({ providers: [SchedulerService], exports: [SchedulerService] })
export class SchedulerModule {
  static serving(env: EnvironmentOf<'scheduler'>): DynamicModule {
    const days = { audio: env.DIALTRACE_KEEP_AUDIO_DAYS, crawls: env.DIALTRACE_KEEP_CRAWLS_DAYS };
    const providers = [
      RoundsService,
      SuitesService,
      MonitorJobs,
      MonitorsService,
      CourierService,
      { provide: RETENTION_DAYS, useValue: days },
      { provide: PUBLIC_URL, useValue: env.DIALTRACE_PUBLIC_URL ?? '' },
    ];
    return { module: SchedulerModule, providers };
  }
}
