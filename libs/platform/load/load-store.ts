import type { Plan } from '#libs/load/plan';
import type { Dispatch } from '#libs/load/record';
import type { LoadReport } from '#libs/load/report';
import type { Outset } from '#libs/load/tally';
import type { CrawlSpec } from '../crawl/spec.js';
import { hideSecrets, type Secrets } from '../database/crawl-store.js';
import type { Database } from '../database/database.js';
import type { Load } from '../database/generated/client.js';
import { isId, newId } from '../database/ids.js';
import { type Slice, sliced } from '../database/slice.js';
import type { Log } from '../log.js';
import type { Vault } from '../vault.js';

/** How soon another worker takes over from a conductor that died. */
const CONDUCTOR_SECONDS = 5;
/** With no worker for this long, it is over. */
const ABANDONED_SECONDS = 30;
/** A worker that has not attended for this long has no seats. */
const ABSENT_SECONDS = 3;
/** Of each worker, in one read. */
export const DISPATCHES_PER_READ = 60;

const LARGE = { sealed: true, report: true, audio: true } as const;
export type LoadSummary = Omit<Load, keyof typeof LARGE>;

/** All of a load test that is sealed. */
export interface LoadJob {
  plan: Plan;
  spec: CrawlSpec;
  secrets: Secrets;
  /** The operator's limit on new calls, over all workers. */
  perSecond: number;
  workerWaitSeconds: number;
  allowFewer: boolean;
  /** Once the workers are chosen. Its plan is the one that runs. */
  outset?: Outset;
}

/** How a load test stands. Times are by the database's clock, which is the one that all workers share. */
export interface Standing {
  isRunning: boolean;
  stoppedBy: string | null;
  conductor: string | null;
  ageMs: number;
  /** From the common start, so negative before it. */
  loadMs: number | null;
}

export interface Outcome {
  status: 'complete' | 'stopped' | 'failed';
  stoppedBy?: string | undefined;
  report?: LoadReport;
  recordings?: [path: string, clip: string][];
}

/** Load tests on a server. */
export class LoadStore {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly log: Log,
  ) {}

  async create(job: LoadJob): Promise<string> {
    const id = newId(6);
    hideSecrets(this.log, job.secrets);
    const expiresAt = new Date(Date.now() + 1000 * (job.workerWaitSeconds + CONDUCTOR_SECONDS));
    const about = {
      id,
      target: job.plan.target,
      name: job.spec.name?.replaceAll('\0', ''),
      phase: 'Waiting for workers',
    };
    await this.database.load.createMany({
      data: { ...about, expiresAt, sealed: this.vault.seal(JSON.stringify(job), id) },
    });
    return id;
  }

  async summary(id: string): Promise<LoadSummary | undefined> {
    await this.#endAbandoned();
    return (isId(id) && (await this.database.load.findUnique({ where: { id }, omit: LARGE }))) || undefined;
  }

  /** Newest first. */
  async list({ status, ...slice }: Slice & { status?: Load['status'] | undefined }): Promise<LoadSummary[]> {
    await this.#endAbandoned();
    return this.database.load.findMany({ ...sliced({ status }, slice), omit: LARGE });
  }

  async report(id: string): Promise<LoadReport | undefined> {
    const load = await this.database.load.findUnique({ where: { id }, select: { report: true } });
    return load?.report ? (JSON.parse(load.report) as LoadReport) : undefined;
  }

  /** By path, as `packClip` writes them. */
  async recordings(id: string): Promise<Map<string, string>> {
    const load = await this.database.load.findUnique({ where: { id }, select: { audio: true } });
    return new Map(JSON.parse(load?.audio ?? '[]') as [string, string][]);
  }

  /** Undefined once it has ended. */
  async unseal(id: string): Promise<LoadJob | undefined> {
    const load = await this.database.load.findUnique({ where: { id }, select: { sealed: true } });
    if (!load?.sealed) return undefined;
    const job = JSON.parse(this.vault.open(load.sealed, id)) as LoadJob;
    hideSecrets(this.log, job.secrets);
    return job;
  }

  /** Workers hang up as they see this. The first reason stands. */
  async stop(id: string, stoppedBy: string): Promise<void> {
    await this.database.load.updateMany({ where: { id, status: 'running', stoppedBy: null }, data: { stoppedBy } });
    const unbegun = await this.database.load.count({ where: { id, loadAt: null } });
    if (unbegun > 0) await this.end(id, { status: 'stopped' });
  }

  async standing(id: string): Promise<Standing> {
    const [standing] = await this.database.$queryRaw<Standing[]>`
      SELECT status = 'running' AND "expiresAt" > now() AS "isRunning", "stoppedBy", conductor,
        (extract(epoch FROM clock_timestamp() - "startedAt") * 1000)::float8 AS "ageMs",
        (extract(epoch FROM clock_timestamp() - "loadAt") * 1000)::float8 AS "loadMs"
      FROM "Load" WHERE id = ${id}`;
    return standing ?? { isRunning: false, stoppedBy: null, conductor: null, ageMs: 0, loadMs: null };
  }

  /** A worker says that it is there, with so many seats. It becomes the conductor if there is none. */
  async attend(id: string, worker: string, seats: number): Promise<Standing> {
    await this.database.$executeRaw`
      WITH seen AS (
        INSERT INTO "LoadWorker" SELECT id, ${worker}, ${seats}::int, now() FROM "Load" WHERE id = ${id} AND status = 'running'
        ON CONFLICT ("loadId", name) DO UPDATE SET seats = excluded.seats, "seenAt" = excluded."seenAt"
      )
      UPDATE "Load" SET conductor = ${worker}, "conductorUntil" = now() + make_interval(secs => ${CONDUCTOR_SECONDS}),
        "expiresAt" = now() + make_interval(secs => ${ABANDONED_SECONDS})
      WHERE id = ${id} AND status = 'running' AND "expiresAt" > now()
        AND (conductor IS NULL OR conductor = ${worker} OR "conductorUntil" < now())`;
    return this.standing(id);
  }

  present(id: string): Promise<{ name: string; seats: number }[]> {
    return this.database.$queryRaw`
      SELECT name, seats FROM "LoadWorker"
      WHERE "loadId" = ${id} AND seats > 0 AND "seenAt" > now() - make_interval(secs => ${ABSENT_SECONDS}) ORDER BY name`;
  }

  /** Sets the common start, unless another conductor has. */
  async begin(id: string, job: LoadJob, inMs: number): Promise<void> {
    await this.database.$executeRaw`
      UPDATE "Load" SET sealed = ${this.vault.seal(JSON.stringify(job), id)}, phase = 'Calling',
        "loadAt" = now() + make_interval(secs => ${inMs / 1000})
      WHERE id = ${id} AND status = 'running' AND "stoppedBy" IS NULL AND "loadAt" IS NULL`;
  }

  async show(id: string, news: { phase: string } | { report: LoadReport }): Promise<void> {
    const data = 'phase' in news ? news : { report: JSON.stringify(news.report) };
    await this.database.load.updateMany({ where: { id, status: 'running' }, data });
  }

  /** A worker's dispatches are numbered from 0, so storing one twice does no harm. */
  async dispatch(loadId: string, worker: number, first: number, dispatches: readonly Dispatch[]): Promise<void> {
    const data = dispatches.map((dispatch, at) => ({
      loadId,
      worker,
      number: first + at,
      body: JSON.stringify(dispatch),
    }));
    await this.database.loadDispatch.createMany({ data, skipDuplicates: true });
  }

  /** The next of each worker's dispatches. `read` says how many of each have been read. */
  async dispatches(id: string, read: readonly number[]): Promise<{ worker: number; dispatch: Dispatch }[]> {
    const rows = await this.database.$queryRaw<{ worker: number; body: string }[]>`
      SELECT worker, body FROM unnest(${[...read]}::int[]) WITH ORDINALITY AS seen(count, place)
      JOIN "LoadDispatch" ON "loadId" = ${id} AND worker = place - 1
        AND number >= count AND number < count + ${DISPATCHES_PER_READ}::int
      ORDER BY number, worker`;
    return rows.map(({ worker, body }) => ({ worker, dispatch: JSON.parse(body) as Dispatch }));
  }

  async end(id: string, { status, stoppedBy, report, recordings }: Outcome): Promise<void> {
    const results = { report: report && JSON.stringify(report), audio: recordings && JSON.stringify(recordings) };
    const data = {
      status,
      stoppedBy: stoppedBy?.replaceAll('\0', ''),
      ...results,
      phase: 'Over',
      sealed: null,
      endedAt: new Date(),
    };
    await this.database.load.updateMany({ where: { id, status: 'running' }, data });
    await this.database.loadDispatch.deleteMany({ where: { loadId: id } });
    await this.database.loadWorker.deleteMany({ where: { loadId: id } });
  }

  async #endAbandoned(): Promise<void> {
    const abandoned = await this.database.$queryRaw<{ id: string; conductor: string | null }[]>`
      SELECT id, conductor FROM "Load" WHERE status = 'running' AND "expiresAt" < now()`;
    for (const { id, conductor } of abandoned) {
      const stoppedBy =
        conductor === null
          ? 'No worker took the load test in time, so no call was placed.'
          : 'Every worker of the load test was lost.';
      const last = await this.report(id);
      await this.end(id, {
        status: 'failed',
        stoppedBy,
        ...(last && { report: { ...last, status: 'stopped', stoppedBy } }),
      });
    }
  }
}
