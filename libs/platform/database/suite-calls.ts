import type { Attempt, ScriptResult } from '#libs/script/result';
import type { Database } from './database.js';

export interface SuiteCallId {
  suite: string;
  /** The script's place in its suite, from 0. */
  script: number;
  /** From 1, for each script. */
  number: number;
}

export interface SuiteCall extends Omit<SuiteCallId, 'suite'> {
  dialled: boolean;
  /** Missing until the call is over. */
  attempt: Attempt | undefined;
  answerMs: number | undefined;
}

export type Tally = Record<ScriptResult['status'], number>;

/** Within its suite. It names the call's channel and its recording. */
export const nameOfCall = ({ script, number }: Omit<SuiteCallId, 'suite'>): string => `${script}-${number}`;

const whereOf = ({ suite, script, number }: SuiteCallId): { suiteId: string; script: number; number: number } => ({
  suiteId: suite,
  script,
  number,
});

/** The calls of suites. Each step in a call's life is taken once, by whoever comes first. */
export class SuiteCalls {
  constructor(private readonly database: Database) {}

  async want(id: SuiteCallId): Promise<void> {
    await this.database.suiteCall.createMany({ data: whereOf(id), skipDuplicates: true });
  }

  async isWanted(id: SuiteCallId): Promise<boolean> {
    return (await this.database.suiteCall.count({ where: { ...whereOf(id), dialled: false } })) > 0;
  }

  /** Only the one who is told yes may dial. */
  async claim(id: SuiteCallId): Promise<boolean> {
    const where = { ...whereOf(id), dialled: false };
    return (await this.database.suiteCall.updateMany({ where, data: { dialled: true } })).count > 0;
  }

  /** The first attempt to be stored stands. */
  async close(id: SuiteCallId, attempt: Attempt, answerMs?: number): Promise<void> {
    const data = { dialled: true, attempt: JSON.stringify(attempt), answerMs };
    await this.database.suiteCall.updateMany({ where: { ...whereOf(id), attempt: null }, data });
  }

  /** Takes back the calls that no worker has claimed. */
  async withdraw(suiteId: string): Promise<void> {
    await this.database.suiteCall.deleteMany({ where: { suiteId, dialled: false } });
  }

  /** In order. With `scripts`, only theirs. */
  async of(suiteId: string, scripts?: number[]): Promise<SuiteCall[]> {
    const rows = await this.database.suiteCall.findMany({
      where: { suiteId, script: scripts && { in: scripts } },
      orderBy: [{ script: 'asc' }, { number: 'asc' }],
    });
    return rows.map(({ script, number, dialled, attempt, answerMs }) => ({
      script,
      number,
      dialled,
      // Only `close` writes this.
      attempt: attempt === null ? undefined : (JSON.parse(attempt) as Attempt),
      answerMs: answerMs ?? undefined,
    }));
  }

  async anyDialled(suiteId: string): Promise<boolean> {
    return (await this.database.suiteCall.count({ where: { suiteId, dialled: true }, take: 1 })) > 0;
  }

  /** Makes this call its script's last, unless the script has finished. Of two at once, one fails and may try again. */
  async finish({ suite, script, number }: SuiteCallId, status: ScriptResult['status']): Promise<void> {
    await this.database.$executeRaw`
      UPDATE "SuiteCall"
      SET status = ${status}, place = (SELECT coalesce(max(place), 0) + 1 FROM "SuiteCall" WHERE "suiteId" = ${suite})
      WHERE "suiteId" = ${suite} AND script = ${script} AND number = ${number} AND NOT EXISTS (
        SELECT FROM "SuiteCall" WHERE "suiteId" = ${suite} AND script = ${script} AND place IS NOT NULL
      )`;
  }

  finished(suite: string, afterPlace: number, limit: number): Promise<{ script: number; place: number }[]> {
    return this.database.$queryRaw`
      SELECT script, place FROM "SuiteCall" WHERE "suiteId" = ${suite} AND place > ${afterPlace}
      ORDER BY place LIMIT ${limit}`;
  }

  /** Of the scripts that have finished. */
  async tallies(suites: readonly string[]): Promise<(suite: string) => Tally> {
    const rows = await this.database.$queryRaw<{ suiteId: string; status: keyof Tally; count: number }[]>`
      SELECT "suiteId", status, count(*)::int FROM "SuiteCall"
      WHERE "suiteId" = ANY(${suites}::text[]) AND place IS NOT NULL GROUP BY 1, 2`;
    return (suite) => {
      const tally = { passed: 0, flaky: 0, failed: 0, error: 0, stopped: 0 };
      for (const { suiteId, status, count } of rows) if (suiteId === suite) tally[status] = count;
      return tally;
    };
  }
}
