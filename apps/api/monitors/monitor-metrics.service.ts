import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { Gauge } from 'prom-client';
import { AlertStore } from '#libs/platform/database/alert-store';
import type { History } from '#libs/platform/database/monitor-history';
import type { StoredMonitor } from '#libs/platform/database/monitor-store';
import { Log } from '#libs/platform/log';
import { Metrics } from '#libs/platform/metrics';
import { within } from '#libs/platform/timing';
import { Overviews } from './overviews.service.js';
import { monitorView, uptimeOf } from './views.js';

/** The other metrics are still wanted while the database is away. */
const PATIENCE_MS = 3000;
/** One reading serves all the gauges of a scrape. The ops port needs no token, so this also bounds the load. */
const FRESH_MS = 1000;

type Sample = [labels: Record<string, string>, value: number | undefined];
type Reading = { monitors: [StoredMonitor, History][]; backlog: Awaited<ReturnType<AlertStore['backlog']>> };

const seconds = (ms: number | null | undefined): number | undefined => (typeof ms === 'number' ? ms / 1000 : undefined);

/** A monitor that has no such figure has no sample. */
const FIGURES: Record<string, [help: string, value: (monitor: StoredMonitor, history: History) => number | undefined]> =
  {
    up: [
      '0 from a confirmed failure of the IVR until it recovers.',
      ({ standing }) => (standing.since ? Number(!standing.down) : undefined),
    ],
    blind: [
      '1 while a failure of our own keeps it from being checked.',
      ({ standing }) => Number(Boolean(standing.blind)),
    ],
    overdue: [
      '1 while no scheduler has begun a run that is due.',
      (monitor) => Number(monitorView(monitor, new Date()).status === 'overdue'),
    ],
    availability_ratio: [
      'Passed runs among those that passed or failed, over 24 hours.',
      (_, { lastDay }) => uptimeOf([lastDay]),
    ],
    answer_seconds: ['From dialling to the answer, in the last run.', (_, { lastRun }) => seconds(lastRun?.answerMs)],
    response_seconds: [
      'From an input to its reply, in the last run.',
      (_, { lastRun }) => seconds(lastRun?.responseMs),
    ],
    mos: ['The estimated MOS of the last run.', (_, { lastRun }) => lastRun?.mos ?? undefined],
    last_run_timestamp_seconds: ['When the last run ended.', (_, { lastRun }) => seconds(lastRun?.endedAt?.getTime())],
  };

/** Read from the database at each scrape, so every API process gives the same, even with no scheduler. */
@Injectable()
export class MonitorMetrics implements OnModuleInit {
  #last: { atMs: number; reading: Promise<Reading> } | undefined;

  constructor(
    @Inject(Overviews) private readonly overviews: Overviews,
    @Inject(AlertStore) private readonly alerts: AlertStore,
    @Inject(Metrics) private readonly metrics: Metrics,
    @Inject(Log) private readonly log: Log,
  ) {}

  onModuleInit(): void {
    for (const [name, [help, value]] of Object.entries(FIGURES)) {
      this.#gauge(`monitor_${name}`, help, ['monitor'], ({ monitors }) =>
        monitors.map(([monitor, history]) => [{ monitor: monitor.name }, value(monitor, history)]),
      );
    }
    this.#gauge(
      'monitor_runs',
      'Runs of the last 24 hours, without confirming ones.',
      ['monitor', 'outcome'],
      ({ monitors }) =>
        monitors.flatMap(([{ name }, { lastDay }]) =>
          Object.entries(lastDay).map(([outcome, runs]): Sample => [{ monitor: name, outcome }, runs]),
        ),
    );
    this.#gauge(
      'alert_deliveries',
      'Alerts still being tried, and those given up in the last 24 hours.',
      ['channel', 'status'],
      ({ backlog }) => backlog.map(({ channel, status, count }) => [{ channel, status }, count]),
    );
  }

  #gauge(name: string, help: string, labelNames: string[], samplesOf: (reading: Reading) => Sample[]): void {
    const gauge: Gauge = new Gauge({
      name: `dialtrace_${name}`,
      help,
      labelNames,
      registers: [this.metrics.registry],
      collect: async () => {
        const samples = samplesOf(await this.#reading());
        gauge.reset();
        for (const [labels, value] of samples) if (value !== undefined) gauge.set(labels, value);
      },
    });
  }

  #reading(): Promise<Reading> {
    if (this.#last && performance.now() - this.#last.atMs < FRESH_MS) return this.#last.reading;
    const reading = within(PATIENCE_MS, 'The database', this.#read()).catch((error: unknown) => {
      this.log.outage('Cannot read the metrics of monitors', error);
      return { monitors: [], backlog: [] };
    });
    this.#last = { atMs: performance.now(), reading };
    return reading;
  }

  async #read(): Promise<Reading> {
    const monitors = (await this.overviews.histories(new Date())).filter(([{ paused }]) => !paused);
    return { monitors, backlog: await this.alerts.backlog() };
  }
}
