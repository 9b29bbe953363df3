import { type Counts, firstOfDays, type History } from '#libs/platform/database/monitor-history';
import type { StoredRun } from '#libs/platform/database/monitor-runs';
import type { StoredMonitor } from '#libs/platform/database/monitor-store';
import { LATE_MS } from '#libs/platform/monitors/due';
import type { MonitorStatus, MonitorSummary, MonitorView, RunView } from './schemas.js';

/** What keeps us from knowing comes before what we last knew. */
function statusOf({ paused, nextAt, standing }: StoredMonitor, now: Date): MonitorStatus {
  if (paused) return 'paused';
  if (now.getTime() - nextAt.getTime() > LATE_MS) return 'overdue';
  if (standing.blind) return 'blind';
  if (standing.down) return 'down';
  if (standing.suspect) return 'suspect';
  return standing.since ? 'up' : 'new';
}

export function monitorView(monitor: StoredMonitor, now: Date): MonitorView {
  const { name, watch, spec, declared, standing, paused, nextAt, confirmAt, running } = monitor;
  return {
    name,
    title: watch.title ?? name,
    target: spec.settings.target,
    check: watch.check,
    schedule: watch.schedule,
    timeZone: watch.timeZone,
    source: declared ? 'file' : 'api',
    status: statusOf(monitor, now),
    since: standing.since,
    nextRunAt: paused ? undefined : (confirmAt && confirmAt < nextAt ? confirmAt : nextAt).toISOString(),
    running: running ?? undefined,
  };
}

export function runView(run: StoredRun): RunView {
  const { id, monitor, check, cause, period, outcome, problems } = run;
  return {
    id,
    monitor,
    cause,
    period,
    outcome,
    startedAt: run.startedAt.toISOString(),
    endedAt: run.endedAt?.toISOString(),
    message: run.message ?? undefined,
    problems,
    missed: run.missed ?? undefined,
    ...(outcome !== 'missed' && (check === 'map' ? { crawl: id } : { suite: id })),
    answerMs: run.answerMs ?? undefined,
    responseMs: run.responseMs ?? undefined,
    mos: run.mos ?? undefined,
  };
}

export function uptimeOf(counts: readonly Counts[]): number | undefined {
  const sum = (outcome: keyof Counts): number => counts.reduce((total, each) => total + each[outcome], 0);
  const judged = sum('passed') + sum('failed');
  return judged > 0 ? sum('passed') / judged : undefined;
}

export function monitorSummary(monitor: StoredMonitor, history: History, now: Date): MonitorSummary {
  const { lastDay, lastRun, recent, days } = history;
  const weekStart = firstOfDays(7, now);
  return {
    ...monitorView(monitor, now),
    uptime: {
      day: uptimeOf([lastDay]),
      week: uptimeOf(days.filter(({ day }) => day >= weekStart)),
      month: uptimeOf(days),
    },
    lastRun: lastRun && runView(lastRun),
    recent,
    trend: days,
  };
}
