import { BadRequestException, ConflictException, Inject, Injectable, NotFoundException } from '@nestjs/common';
import { keyOf } from '#libs/monitor/standing';
import { describeHours, withinHours } from '#libs/platform/crawl/hours';
import { AlertStore } from '#libs/platform/database/alert-store';
import { CrawlStore } from '#libs/platform/database/crawl-store';
import { MonitorRuns, type StoredRun } from '#libs/platform/database/monitor-runs';
import { type Accepted, MonitorStore, type StoredMonitor } from '#libs/platform/database/monitor-store';
import { SuiteStore } from '#libs/platform/database/suite-store';
import { Log } from '#libs/platform/log';
import { type Definition, defineMonitor, watchSchema } from '#libs/platform/monitors/definition';
import { messageOf, UserError } from '#libs/platform/user-error';
import { parseMap } from '#libs/report/parse-map';
import { CrawlDesk } from '../crawl-desk.service.js';
import { checked } from '../http/described.js';
import { givenScripts } from '../scripts/given-scripts.js';
import { API_SETTINGS, type ApiSettings } from '../settings.js';
import { keptFor } from './kept.js';
import { monitorRequestSchema } from './schemas.js';

const MAX_ACCEPTED = 1000;
/** A scheduler may change a monitor between our reading it and writing it, but hardly so many times running. */
const MOST_TRIES = 5;

/** Where monitors are made and changed. What they may dial is decided as for a crawl. */
@Injectable()
export class MonitorDesk {
  constructor(
    @Inject(API_SETTINGS) private readonly settings: ApiSettings,
    @Inject(CrawlDesk) private readonly crawlDesk: CrawlDesk,
    @Inject(MonitorStore) private readonly monitors: MonitorStore,
    @Inject(MonitorRuns) private readonly runs: MonitorRuns,
    @Inject(CrawlStore) private readonly crawls: CrawlStore,
    @Inject(SuiteStore) private readonly suites: SuiteStore,
    @Inject(AlertStore) private readonly alerts: AlertStore,
    @Inject(Log) private readonly log: Log,
  ) {}

  async find(name: string): Promise<StoredMonitor> {
    const monitor = await this.monitors.find(name);
    if (monitor === undefined) throw new NotFoundException('There is no such monitor.');
    return monitor;
  }

  async findRun(name: string, id: string): Promise<StoredRun> {
    const run = await this.runs.find((await this.find(name)).name, id);
    if (run === undefined) throw new NotFoundException('The monitor has no such run.');
    return run;
  }

  async create(body: unknown): Promise<StoredMonitor> {
    const definition = await this.#read(body);
    if (await this.monitors.find(definition.name))
      throw new ConflictException('There is a monitor of that name already.');
    const most = this.settings.DIALTRACE_MAX_MONITORS;
    if ((await this.monitors.count()) >= most) {
      throw new ConflictException(`The server has as many monitors as DIALTRACE_MAX_MONITORS allows (${most}).`);
    }
    return this.#save(definition);
  }

  async replace(name: string, body: unknown): Promise<StoredMonitor> {
    const definition = await this.#read(body, await this.#findOwn(name));
    if (definition.name !== name) throw new BadRequestException('name: a monitor keeps its name.');
    return this.#save(definition);
  }

  async remove(name: string): Promise<void> {
    const { running } = await this.#findOwn(name);
    await this.monitors.remove(name);
    this.log.info('Monitor deleted', { monitor: name });
    if (running === null) return;
    if (await this.crawls.summary(running)) await this.crawlDesk.cancel(running);
    else await this.suites.stop(running, 'Its monitor was deleted.');
  }

  runNow(name: string): Promise<StoredRun> {
    return this.#change(name, async (monitor) => {
      const { hours } = monitor.spec;
      const now = new Date();
      if (monitor.running) throw new ConflictException('The monitor has a run going. Let it end.');
      if (hours && !withinHours(hours, now)) {
        throw new ConflictException(`No call was placed: it is outside the allowed hours (${describeHours(hours)}).`);
      }
      const id = await this.runs.advance(monitor, { begin: 'request' }, now);
      return id === undefined ? undefined : this.runs.find(name, id);
    });
  }

  /** Accepting a finding again only changes the reason. */
  accept(name: string, finding: Accepted[number], isAccepted: boolean): Promise<StoredMonitor> {
    return this.#change(name, async (monitor) => {
      if (monitor.watch.check !== 'map') throw new ConflictException('Only a monitor that checks a map has findings.');
      const others = monitor.accepted.filter((each) => keyOf(each) !== keyOf(finding));
      if (others.length >= MAX_ACCEPTED) throw new ConflictException(`A monitor can accept ${MAX_ACCEPTED} findings.`);
      const isSet = await this.monitors.setAccepted(monitor, isAccepted ? [...others, finding] : others);
      return isSet ? this.find(name) : undefined;
    });
  }

  async #change<Result>(
    name: string,
    change: (monitor: StoredMonitor) => Promise<Result | undefined>,
  ): Promise<Result> {
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const result = await change(await this.find(name));
      if (result !== undefined) return result;
    }
    throw new ConflictException('The monitor was being changed. Try again.');
  }

  async #findOwn(name: string): Promise<StoredMonitor> {
    const monitor = await this.find(name);
    if (monitor.declared) throw new ConflictException('This monitor is in the configuration file. Change it there.');
    return monitor;
  }

  async #save(definition: Definition): Promise<StoredMonitor> {
    await this.monitors.save(definition, false);
    this.log.info('Monitor saved', { monitor: definition.name, target: definition.settings.spec.settings.target });
    return this.find(definition.name);
  }

  async #read(body: unknown, old?: StoredMonitor): Promise<Definition> {
    const { name, scripts, wavs, closedBaseline, hours, ...rest } = checked(monitorRequestSchema, body);
    const fields = Object.entries(rest);
    const watch = watchSchema.parse(Object.fromEntries(fields.filter(([field]) => field in watchSchema.shape)));
    const settings = Object.fromEntries(fields.filter(([field]) => !(field in watchSchema.shape)));
    await this.#checkChannels(watch.alerts ?? []);

    const kept = old && keptFor(rest, old.spec, await this.monitors.unseal(old.name));
    // Without the hours, since a monitor may be made outside them.
    const { spec, secrets } = this.crawlDesk.admit(settings, kept?.secrets);
    const given = scripts || watch.check !== 'scripts' ? { scripts, wavs } : kept;
    const sealed = { ...givenScripts(given?.scripts ?? [], given?.wavs ?? [], secrets.answers), secrets };
    try {
      if (spec.settings.baseline && watch.check !== 'map') throw new UserError('baseline: it needs `check: map`.');
      if (closedBaseline) parseMap(JSON.stringify(closedBaseline), 'closedBaseline');
      return defineMonitor({ name, watch, spec: { ...spec, hours }, sealed, closedBaseline });
    } catch (error) {
      throw new BadRequestException(messageOf(error));
    }
  }

  async #checkChannels(names: readonly string[]): Promise<void> {
    const known = new Set((await this.alerts.channels()).map(({ name }) => name));
    const unknown = names.find((name) => !known.has(name));
    if (unknown !== undefined) throw new BadRequestException(`alerts: there is no channel "${unknown}".`);
  }
}
