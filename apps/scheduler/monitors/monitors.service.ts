import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import type { Alert } from '#libs/alerts/alert';
import type { Verdict } from '#libs/monitor/run';
import { afterRun, type News } from '#libs/monitor/standing';
import { skipped } from '#libs/monitor/verdict';
import { withinHours } from '#libs/platform/crawl/hours';
import { MonitorRuns, type StoredRun } from '#libs/platform/database/monitor-runs';
import { MonitorStore, type StoredMonitor } from '#libs/platform/database/monitor-store';
import { Log } from '#libs/platform/log';
import { periodAt } from '#libs/platform/monitors/definition';
import { dueAt } from '#libs/platform/monitors/due';
import { repeat } from '#libs/platform/timing';
import { type Judgement, MonitorJobs } from './monitor-jobs.js';

export const PUBLIC_URL = Symbol('where people open this server, or nothing');

const SWEEP_MS = 500;

/**
 * Begins and concludes the runs of monitors. Schedules live in the database and not in a queue, which may lose everything
 * and would then not know what it had missed. Every scheduler does this, and the store lets one of them act.
 */
@Injectable()
export class MonitorsService implements OnApplicationBootstrap, OnModuleDestroy {
  #stop: (() => void) | undefined;

  constructor(
    @Inject(PUBLIC_URL) private readonly publicUrl: string,
    @Inject(MonitorStore) private readonly monitors: MonitorStore,
    @Inject(MonitorRuns) private readonly runs: MonitorRuns,
    @Inject(MonitorJobs) private readonly jobs: MonitorJobs,
    @Inject(Log) private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    const onError = (error: unknown): void => this.log.outage('Cannot see to monitors', error);
    this.#stop = repeat(SWEEP_MS, () => this.#sweep(), onError);
  }

  onModuleDestroy(): void {
    this.#stop?.();
    this.#stop = undefined;
  }

  async #sweep(): Promise<void> {
    for (const monitor of await this.monitors.active(new Date())) {
      if (this.#stop === undefined) return;
      await this.#seeTo(monitor).catch((error: unknown) =>
        this.log.outage('Cannot see to a monitor', error, { monitor: monitor.name }),
      );
    }
  }

  async #seeTo(monitor: StoredMonitor): Promise<void> {
    const now = new Date();
    const run = monitor.running === null ? undefined : await this.runs.find(monitor.name, monitor.running);
    const judgement = run && (await this.jobs.advance(monitor, run, now));
    if (run && judgement) return this.#conclude(monitor, run, judgement, now);

    const due = dueAt(monitor, now);
    const begun = due && (await this.runs.advance(monitor, due, now));
    if (begun) this.log.info('Run begins', { monitor: monitor.name, run: begun, cause: due.begin });
  }

  async #conclude(monitor: StoredMonitor, run: StoredRun, judgement: Judgement, now: Date): Promise<void> {
    const { name, watch } = monitor;
    const { verdict, firstMap } = withinItsHours(monitor, run, judgement, now);
    const { standing, news, confirm } = afterRun(monitor.standing, verdict, { id: run.id, at: now.toISOString() });
    const alerts = news.map((each) => this.#alertOf(each, monitor, run, verdict, now));
    const confirmAt = confirm ? new Date(now.getTime() + 1000 * watch.confirmSeconds) : null;
    if (!(await this.runs.conclude(monitor, run, { verdict, standing, alerts, confirmAt, firstMap }, now))) return;
    const types = news.map(({ type }) => type).join() || undefined;
    this.log.info('Run over', { monitor: name, run: run.id, outcome: verdict.outcome, alerts: types });
  }

  #alertOf(news: News, { name, watch, spec }: StoredMonitor, run: StoredRun, verdict: Verdict, now: Date): Alert {
    const isOwn = news.type === 'watching';
    return {
      ...news,
      at: now.toISOString(),
      monitor: { name, title: watch.title ?? name, target: spec.settings.target },
      run: run.id,
      message: isOwn ? 'A run has reached a verdict.' : verdict.message,
      problems: isOwn ? [] : verdict.problems,
      ...(this.publicUrl && {
        link: new URL(`monitors/${name}/runs/${run.id}`, this.publicUrl.replace(/\/*$/, '/')).href,
      }),
    };
  }
}

/** A run during which the IVR opened or closed may have heard both of its menus. */
function withinItsHours({ watch, spec }: StoredMonitor, run: StoredRun, judgement: Judgement, now: Date): Judgement {
  const { verdict, firstMap } = judgement;
  if (periodAt(watch, now) !== run.period && (verdict.outcome === 'failed' || firstMap)) {
    return { verdict: skipped(`The ${run.period} hours ended during this run.`) };
  }
  const wasCutShort = verdict.outcome === 'error' && !withinHours(spec.hours, now);
  return wasCutShort ? { verdict: skipped('The allowed hours ended during this run.') } : judgement;
}
