import { Inject, Injectable } from '@nestjs/common';
import { type History, MonitorHistory } from '#libs/platform/database/monitor-history';
import { MonitorStore, type StoredMonitor } from '#libs/platform/database/monitor-store';
import type { MonitorDetail, Overview } from './schemas.js';
import { monitorSummary } from './views.js';

/** Monitors together with their history. */
@Injectable()
export class Overviews {
  constructor(
    @Inject(MonitorStore) private readonly monitors: MonitorStore,
    @Inject(MonitorHistory) private readonly history: MonitorHistory,
  ) {}

  async histories(now: Date): Promise<[StoredMonitor, History][]> {
    const monitors = await this.monitors.all();
    const histories = await this.history.of(
      monitors.map(({ name }) => name),
      now,
    );
    return monitors.map((monitor) => [monitor, histories.get(monitor.name)!]);
  }

  async all(): Promise<Overview> {
    const now = new Date();
    const monitors = (await this.histories(now)).map(([monitor, history]) => monitorSummary(monitor, history, now));
    return { at: now.toISOString(), monitors };
  }

  async detail(monitor: StoredMonitor): Promise<MonitorDetail> {
    const { name, watch, paused, spec, scripts, accepted } = monitor;
    const now = new Date();
    const summary = monitorSummary(monitor, (await this.history.of([name], now)).get(name)!, now);
    const approved = (await this.monitors.approvals(name)).map((each) => ({ ...each, at: each.at.toISOString() }));
    return { ...summary, watch: { ...watch, paused }, spec, scripts, approved, accepted };
  }
}
