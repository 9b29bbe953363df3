import type { ReactNode } from 'react';
import type { DayView, MonitorSummary } from '#apps/api/monitors/schemas';
import { Chart, type Series } from '../../load/chart.js';
import { grouped } from '../../parts/grouped.js';
import { momentName } from '../parts/when.js';
import { milliseconds, OUTCOMES } from './monitor-status.js';

const RECENT_RUNS = 30;
const DAY_MS = 86_400_000;
const SPARK = { width: 72, height: 22 };

/** The last runs, oldest first. Height tells them apart as well as colour. */
export function RunStrip({ recent }: Pick<MonitorSummary, 'recent'>): ReactNode {
  const tally = grouped(recent, ({ outcome }) => OUTCOMES[outcome].name).map(
    ([name, runs]) => `${name}: ${runs.length}`,
  );
  return (
    <span className="strip" role="img" aria-label={tally.join(', ') || 'No runs'}>
      {Array.from({ length: RECENT_RUNS }, (_, slot) => {
        const run = recent[recent.length - RECENT_RUNS + slot];
        const outcome = run && OUTCOMES[run.outcome];
        return (
          <i key={slot} className={outcome?.tone} title={run && `${outcome?.name}, ${momentName(run.startedAt)}`} />
        );
      })}
    </span>
  );
}

/** The time to respond on each day, from zero, and the last day's figure. */
export function ResponseTrend({ trend }: Pick<MonitorSummary, 'trend'>): ReactNode {
  const times = trend.flatMap(({ responseMs }) => responseMs ?? []);
  const most = Math.max(1, ...times);
  const points = times.map((ms, day) => [
    (SPARK.width * day) / (times.length - 1),
    SPARK.height * (1 - (0.9 * ms) / most),
  ]);
  return (
    <span className="spark">
      {times.length > 1 && (
        <svg {...SPARK} aria-hidden="true">
          <polyline points={points.join(' ')} />
        </svg>
      )}
      {milliseconds(times.at(-1))}
    </span>
  );
}

/** Nothing, until there are two days to draw a line between. */
export function TrendCharts({ trend }: Pick<MonitorSummary, 'trend'>): ReactNode {
  const [first] = trend;
  if (!first || trend.length < 2) return null;
  const startMs = Date.parse(first.day);
  const places = trend.map(({ day }) => (Date.parse(day) - startMs) / DAY_MS);
  const label = (place: number): string =>
    new Date(startMs + place * DAY_MS).toLocaleDateString('en-GB', { day: 'numeric', month: 'short', timeZone: 'UTC' });
  const axis = { name: 'day', places, end: places.at(-1) ?? 0, label };
  const line = (name: string, tone: Series['tone'], of: (day: DayView) => number | undefined): Series => ({
    name,
    tone,
    values: trend.map(of),
  });
  const uptime = line('Runs that passed', 'second', ({ passed, failed }) =>
    passed + failed > 0 ? (100 * passed) / (passed + failed) : undefined,
  );
  const delays = [
    line('To answer', 'second', (day) => day.answerMs),
    line('To respond', 'first', (day) => day.responseMs),
  ];
  return (
    <div className="charts three">
      <Chart title="Uptime, in %" axis={axis} series={[uptime]} />
      <Chart title="Delays, in ms" axis={axis} series={delays} />
      <Chart title="Line quality" axis={axis} series={[line('MOS', 'first', ({ mos }) => mos)]} />
    </div>
  );
}
