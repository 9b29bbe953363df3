import type { Figures, Outcome } from '#libs/monitor/run';
import type { Database } from './database.js';
import { runOf, type StoredRun } from './monitor-runs.js';

const DAY_MS = 86_400_000;
const RECENT_RUNS = 30;
const TREND_DAYS = 30;

export type Counts = Record<'passed' | 'failed' | 'error' | 'missed', number>;

export interface History {
  /** Of the last 24 hours. */
  lastDay: Counts;
  /** The last run that passed, failed or met an error. */
  lastRun: StoredRun | undefined;
  /** These two have the oldest first. */
  recent: { id: string; outcome: Outcome; startedAt: string }[];
  days: (Counts & Figures & { day: string })[];
}

type Row = Omit<History, 'lastRun'> & { name: string; lastRun: string | null };

/** The day in UTC on which the last so many `days` begin, today being one. */
export const firstOfDays = (days: number, now: Date): string =>
  new Date(now.getTime() - (days - 1) * DAY_MS).toISOString().slice(0, 10);

/** Sums up monitors' runs. It reads a day of them at most, however many are stored. */
export class MonitorHistory {
  constructor(private readonly database: Database) {}

  async of(names: readonly string[], now: Date): Promise<Map<string, History>> {
    const rows = await this.database.$queryRaw<Row[]>`
      SELECT name,
        (SELECT json_build_object(
            'passed', count(*) FILTER (WHERE outcome = 'passed'), 'failed', count(*) FILTER (WHERE outcome = 'failed'),
            'error', count(*) FILTER (WHERE outcome = 'error'), 'missed', coalesce(sum(missed), 0))
          FROM "MonitorRun"
          WHERE monitor = name AND "startedAt" > to_timestamp(${(now.getTime() - DAY_MS) / 1000}::float8)
            AND cause <> 'confirmation'
        ) AS "lastDay",
        (SELECT id FROM "MonitorRun" WHERE monitor = name AND outcome IN ('passed', 'failed', 'error')
          ORDER BY "startedAt" DESC LIMIT 1
        ) AS "lastRun",
        (SELECT coalesce(json_agg(json_build_object('id', id, 'outcome', outcome,
            'startedAt', to_char("startedAt" AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')) ORDER BY "startedAt"), '[]')
          FROM (
            SELECT id, outcome, "startedAt" FROM "MonitorRun" WHERE monitor = name
            ORDER BY "startedAt" DESC LIMIT ${RECENT_RUNS}
          ) newest
        ) AS recent,
        (SELECT coalesce(json_strip_nulls(json_agg(json_build_object(
            'day', day, 'passed', passed, 'failed', failed, 'error', error, 'missed', missed,
            'answerMs', round("answerMsSum" / nullif(answers, 0)),
            'responseMs', round("responseMsSum" / nullif(responses, 0)),
            'mos', round(100 * "mosSum" / nullif(scores, 0)) / 100) ORDER BY day)), '[]')
          FROM "MonitorDay" WHERE monitor = name AND day >= ${firstOfDays(TREND_DAYS, now)}::text::date
        ) AS days
      FROM unnest(${names}::text[]) AS name`;
    const ids = rows.flatMap(({ lastRun }) => lastRun ?? []);
    const runs = await this.database.monitorRun.findMany({ where: { id: { in: ids } } });
    const lastRuns = new Map(runs.map((run) => [run.monitor, runOf(run)]));
    return new Map(rows.map(({ name, ...history }) => [name, { ...history, lastRun: lastRuns.get(name) }]));
  }
}
