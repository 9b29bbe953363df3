import { type DynamicModule, Module } from '@nestjs/common';
import { AsrService, type Engine, ENGINE } from './asr.service.js';

/** Takes `read` jobs. */
@Module({ providers: [AsrService], exports: [AsrService] })
export class AsrModule {
  static using(engine: Engine): DynamicModule {
    return { module: AsrModule, providers: [{ provide: ENGINE, useValue: engine }] };
  }
}
