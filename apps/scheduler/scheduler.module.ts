import { Module } from '@nestjs/common';
import { SchedulerService } from './scheduler.service.js';

/** Takes `plan` jobs. */
@Module({ providers: [SchedulerService], exports: [SchedulerService] })
export class SchedulerModule {}
