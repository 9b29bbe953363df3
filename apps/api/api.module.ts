import { type DynamicModule, Module } from '@nestjs/common';
import { Health } from '#libs/platform/service/health';
import { CallsController } from './calls.controller.js';
import { CrawlDesk } from './crawl-desk.service.js';
import { CrawlsController } from './crawls.controller.js';
import { EventsController } from './events.controller.js';
import { LoadDesk } from './load/load-desk.service.js';
import { LoadsController } from './load/loads.controller.js';
import { MONITOR_CONTROLLERS, MONITOR_PROVIDERS } from './monitors/parts.js';
import { OperationsController } from './operations.controller.js';
import { ResultsController } from './results.controller.js';
import { SuiteDesk } from './scripts/suite-desk.service.js';
import { SuitesController } from './scripts/suites.controller.js';
import { API_SETTINGS, type ApiSettings } from './settings.js';
import { WEB_CONTROLLERS } from './web/controllers.js';

/** Takes requests, and no jobs. It keeps only VoiceXML sessions in memory, so any process can answer the rest. */
@Module({
  controllers: [
    CrawlsController,
    EventsController,
    ResultsController,
    CallsController,
    OperationsController,
    SuitesController,
    LoadsController,
    ...MONITOR_CONTROLLERS,
    ...WEB_CONTROLLERS,
  ],
  providers: [CrawlDesk, LoadDesk, SuiteDesk, ...MONITOR_PROVIDERS],
})
export class ApiModule {
  static serving(settings: ApiSettings, health: Health): DynamicModule {
    const providers = [
      { provide: API_SETTINGS, useValue: settings },
      { provide: Health, useValue: health },
    ];
    return { module: ApiModule, providers };
  }
}
