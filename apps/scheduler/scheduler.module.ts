import { type DynamicModule, Module } from '@nestjs/common';
import type { EnvironmentOf } from '#libs/platform/service/environment';
import { RETENTION_DAYS, RoundsService } from './rounds.service.js';
import { SchedulerService } from './scheduler.service.js';
import { SuitesService } from './suites.service.js';

/** Takes `plan` jobs. By itself, it plans only the crawl that its command gives it. */
@Module({ providers: [SchedulerService], exports: [SchedulerService] })
export class SchedulerModule {
  static serving(env: EnvironmentOf<'scheduler'>): DynamicModule {
    const days = { audio: env.DIALTRACE_KEEP_AUDIO_DAYS, crawls: env.DIALTRACE_KEEP_CRAWLS_DAYS };
    return {
      module: SchedulerModule,
      providers: [RoundsService, SuitesService, { provide: RETENTION_DAYS, useValue: days }],
    };
  }
}
