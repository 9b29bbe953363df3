import { type DynamicModule, Module } from '@nestjs/common';
import { CALLS_AT_ONCE, WorkerService } from './worker.service.js';

/** Takes `walk` jobs. */
@Module({ providers: [WorkerService], exports: [WorkerService] })
export class WorkerModule {
  /** @param callsAtOnce The most that this process carries. A crawl's own limit is the scheduler's to keep. */
  static carrying(callsAtOnce: number): DynamicModule {
    return { module: WorkerModule, providers: [{ provide: CALLS_AT_ONCE, useValue: callsAtOnce }] };
  }
}
