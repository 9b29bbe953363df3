import { ConflictException, Inject, Injectable, NotFoundException } from '@nestjs/common';
import { SuiteStore, type SuiteSummary } from '#libs/platform/database/suite-store';
import { Log } from '#libs/platform/log';
import { resultsOf } from '#libs/platform/scripts/results';
import type { SuiteResult } from '#libs/script/result';
import { CrawlDesk } from '../crawl-desk.service.js';
import { checked } from '../http/described.js';
import { API_SETTINGS, type ApiSettings } from '../settings.js';
import { givenScripts } from './given-scripts.js';
import { suiteRequestSchema, type SuiteView } from './schemas.js';

/** Where scripts are handed in. What may be dialled is decided as for a crawl. */
@Injectable()
export class SuiteDesk {
  constructor(
    @Inject(API_SETTINGS) private readonly settings: ApiSettings,
    @Inject(CrawlDesk) private readonly crawls: CrawlDesk,
    @Inject(SuiteStore) private readonly suites: SuiteStore,
    @Inject(Log) private readonly log: Log,
  ) {}

  async find(id: string): Promise<SuiteSummary> {
    const suite = await this.suites.summary(id);
    if (suite === undefined) throw new NotFoundException('There is no such suite.');
    return suite;
  }

  async start(body: unknown): Promise<string> {
    const { scripts, wavs, retries, ...settings } = checked(suiteRequestSchema, body);
    const { spec, secrets } = this.crawls.admit(settings);
    const contents = { ...givenScripts(scripts, wavs, secrets.answers), secrets };
    const most = this.settings.DIALTRACE_MAX_CRAWLS;
    if ((await this.suites.countRunning()) >= most) {
      throw new ConflictException(
        `The server runs as many suites as DIALTRACE_MAX_CRAWLS allows (${most}). Try later.`,
      );
    }
    const suite = await this.suites.create({ ...spec, retries }, contents);
    this.log.info('Suite handed in', { suite, target: spec.settings.target, scripts: scripts.length });
    return suite;
  }

  async view(id: string): Promise<SuiteView> {
    const [view] = await this.views([await this.find(id)]);
    return view!;
  }

  async views(suites: readonly SuiteSummary[]): Promise<SuiteView[]> {
    const tallyOf = await this.suites.calls.tallies(suites.map(({ id }) => id));
    return suites.map(({ id, target, name, monitor, status, stoppedBy, startedAt, endedAt, scripts, audioKept }) => ({
      id,
      target,
      name: name ?? undefined,
      monitor: monitor ?? undefined,
      status,
      stoppedBy: stoppedBy ?? undefined,
      startedAt: startedAt.toISOString(),
      endedAt: endedAt?.toISOString(),
      scripts,
      tally: tallyOf(id),
      audioKept,
    }));
  }

  async results(id: string): Promise<SuiteResult> {
    const { target, startedAt, endedAt } = await this.find(id);
    const scripts = resultsOf((await this.suites.plan(id)).titles, await this.suites.calls.of(id));
    const seconds = ((endedAt ?? new Date()).getTime() - startedAt.getTime()) / 1000;
    return { format: 'dialtrace.results/1', target, startedAt: startedAt.toISOString(), seconds, scripts };
  }
}
