import type { Alert } from '#libs/alerts/alert';
import type { IvrMap } from '#libs/map/format';
import type { Cause, Check, Figures, Outcome, Period, Problem, Verdict } from '#libs/monitor/run';
import type { Standing } from '#libs/monitor/standing';
import { periodAt } from '../monitors/definition.js';
import { raise } from './alert-store.js';
import type { Database } from './database.js';
import type { MonitorRun, Prisma } from './generated/client.js';
import { isId, newId } from './ids.js';
import type { StoredMonitor } from './monitor-store.js';
import { type Slice, sliced } from './slice.js';

export type StoredRun = Omit<MonitorRun, 'check' | 'cause' | 'period' | 'outcome' | 'problems'> & {
  check: Check;
  cause: Cause;
  period: Period;
  outcome: Outcome;
  problems: Problem[];
};

export interface Missed {
  /** When the first was due. */
  at: Date;
  count: number;
  message: string;
}

export interface Conclusion {
  verdict: Verdict;
  standing: Standing;
  alerts: Alert[];
  confirmAt: Date | null;
  /** To be approved, unless one has been meanwhile. */
  firstMap?: IvrMap | undefined;
}

const TRANSACTION_MS = 15_000;

/** Only this file writes runs. */
export const runOf = (row: MonitorRun): StoredRun => row as unknown as StoredRun;

/**
 * Each step is one transaction, made only if the monitor is still as it was read. So with any number of schedulers, and
 * through any crash, a run begins once, and ends once, together with its alerts.
 */
export class MonitorRuns {
  constructor(private readonly database: Database) {}

  async find(monitor: string, id: string): Promise<StoredRun | undefined> {
    const row = isId(id) && (await this.database.monitorRun.findFirst({ where: { id, monitor } }));
    return row ? runOf(row) : undefined;
  }

  async list(monitor: string, outcome: Outcome | undefined, slice: Slice): Promise<StoredRun[]> {
    return (await this.database.monitorRun.findMany(sliced({ monitor, outcome }, slice))).map(runOf);
  }

  /** Does any of: move the schedule on, note missed runs, and begin a run. Returns the id of a run that it began. */
  async advance(
    monitor: StoredMonitor,
    { nextAt, missed, begin }: { nextAt?: Date | undefined; missed?: Missed | undefined; begin?: Cause | undefined },
    now: Date,
  ): Promise<string | undefined> {
    const { name, watch, running } = monitor;
    if (begin && running) throw new Error(`The monitor ${name} has a run going.`);
    const id = begin && newId(8);
    const made = await this.#step(
      monitor,
      { nextAt, ...(id && { running: id, confirmAt: null }) },
      async (database) => {
        if (missed) await noteMissed(database, monitor, missed, now);
        if (!id) return;
        const run = { id, monitor: name, check: watch.check, cause: begin, period: periodAt(watch, now) };
        await database.monitorRun.createMany({ data: { ...run, outcome: 'running', startedAt: now } });
      },
    );
    return made ? id : undefined;
  }

  conclude(monitor: StoredMonitor, run: StoredRun, conclusion: Conclusion, now: Date): Promise<boolean> {
    const { verdict, standing, alerts, confirmAt, firstMap } = conclusion;
    return this.#step(monitor, { running: null, standing, confirmAt }, async (database) => {
      const data = { ...verdict, message: verdict.message.replaceAll('\0', ''), endedAt: now };
      await database.monitorRun.updateMany({ where: { id: run.id }, data });
      // It would count one failure twice.
      if (run.cause !== 'confirmation')
        await addToDay(database, monitor.name, run.startedAt, verdict.outcome, 1, verdict);
      for (const alert of alerts) await raise(database, alert, monitor.watch.alerts);
      if (firstMap === undefined) return;
      const approval = { monitor: monitor.name, period: run.period, crawl: run.id, by: 'first-run', at: now };
      await database.approval.createMany({
        data: { ...approval, map: JSON.stringify(firstMap) },
        skipDuplicates: true,
      });
    });
  }

  #step(
    { name, version }: StoredMonitor,
    change: Prisma.MonitorUpdateManyMutationInput,
    rest: (database: Prisma.TransactionClient) => Promise<void>,
  ): Promise<boolean> {
    return this.database.$transaction(
      async (database) => {
        // A scheduler that freezes here must not hold the monitor for ever.
        await database.$executeRaw`SELECT set_config('idle_in_transaction_session_timeout', ${String(TRANSACTION_MS)}, true)`;
        const data = { ...change, version: version + 1 };
        const { count } = await database.monitor.updateMany({ where: { name, version }, data });
        if (count > 0) await rest(database);
        return count > 0;
      },
      { maxWait: TRANSACTION_MS, timeout: TRANSACTION_MS },
    );
  }
}

/** All that are missed during one run share a row. */
async function noteMissed(
  database: Prisma.TransactionClient,
  { name, watch, running }: StoredMonitor,
  { at, count, message }: Missed,
  now: Date,
): Promise<void> {
  const id = running ? `${running}-missed` : newId(8);
  const run = { id, monitor: name, check: watch.check, cause: 'schedule', period: periodAt(watch, at), message };
  await database.monitorRun.upsert({
    where: { id },
    create: { ...run, outcome: 'missed', missed: count, startedAt: at, endedAt: now },
    update: { missed: { increment: count }, endedAt: now },
  });
  await addToDay(database, name, at, 'missed', count, {});
}

async function addToDay(
  database: Prisma.TransactionClient,
  monitor: string,
  at: Date,
  outcome: Outcome,
  count: number,
  { answerMs, responseMs, mos }: Figures,
): Promise<void> {
  const runs = (counted: Outcome): number => (outcome === counted ? count : 0);
  const has = (figure: number | undefined): number => Number(figure !== undefined);
  await database.$executeRaw`
    INSERT INTO "MonitorDay" AS old
      (monitor, day, passed, failed, error, missed, "answerMsSum", answers, "responseMsSum", responses, "mosSum", scores)
    VALUES (${monitor}, ${at.toISOString().slice(0, 10)}::text::date,
      ${runs('passed')}, ${runs('failed')}, ${runs('error')}, ${runs('missed')},
      ${answerMs ?? 0}, ${has(answerMs)}, ${responseMs ?? 0}, ${has(responseMs)}, ${mos ?? 0}, ${has(mos)})
    ON CONFLICT (monitor, day) DO UPDATE SET
      passed = old.passed + excluded.passed, failed = old.failed + excluded.failed,
      error = old.error + excluded.error, missed = old.missed + excluded.missed,
      "answerMsSum" = old."answerMsSum" + excluded."answerMsSum", answers = old.answers + excluded.answers,
      "responseMsSum" = old."responseMsSum" + excluded."responseMsSum", responses = old.responses + excluded.responses,
      "mosSum" = old."mosSum" + excluded."mosSum", scores = old.scores + excluded.scores`;
}
