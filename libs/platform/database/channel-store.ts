import type { Limit } from '../dialling/limits.js';
import type { Database } from './database.js';
import type { Prisma } from './generated/client.js';

/** A call whose turn is further off goes back to wait with no channel, so that it keeps no other call out. */
const LONGEST_WAIT_MS = 2000;
/** Bounds how long a worker that freezes in mid-admission keeps all the others waiting. */
const ADMISSION_MS = 10_000;

export interface CallId {
  /** The crawl, or other piece of work, that the call belongs to. */
  job: string;
  call: string;
}

export interface Holder {
  worker: string;
  leaseSeconds: number;
}

export type Admission =
  /** Dial after `waitMs`, and no sooner. */
  | { is: 'admitted'; waitMs: number }
  /** A limit is reached. */
  | { is: 'deferred' }
  /** Some worker has this very call already. */
  | { is: 'taken' };

/** The calls that are up, over all workers and jobs. Times are the database's. */
export class ChannelStore {
  #turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly database: Database) {}

  /** Leases a channel for a call, if every limit has room for it. */
  admit(id: CallId, holder: Holder, limits: readonly Limit[]): Promise<Admission> {
    if (limits.length === 0) return admit(this.database, id, holder, limits);
    // One at a time, so that waiting for a lock never takes the connections that calls in progress need.
    const admission = this.#turn.then(() =>
      this.database.$transaction(
        async (transaction) => {
          await transaction.$executeRaw`SELECT set_config('idle_in_transaction_session_timeout', ${String(ADMISSION_MS)}, true)`;
          return admit(transaction, id, holder, limits);
        },
        { maxWait: ADMISSION_MS, timeout: ADMISSION_MS },
      ),
    );
    this.#turn = admission.catch(() => undefined);
    return admission;
  }

  async renew(calls: readonly CallId[], { worker, leaseSeconds }: Holder): Promise<void> {
    await this.database.$executeRaw`
      UPDATE "Channel" SET "expiresAt" = now() + make_interval(secs => ${leaseSeconds})
      WHERE worker = ${worker} AND (job, call) IN (
        SELECT * FROM unnest(${calls.map(({ job }) => job)}::text[], ${calls.map(({ call }) => call)}::text[])
      )`;
  }

  async release({ job, call }: CallId, { worker }: Holder): Promise<void> {
    await this.database.channel.deleteMany({ where: { job, call, worker } });
  }

  /** The calls of a job that a live worker holds. */
  async held(job: string): Promise<Set<string>> {
    const rows = await this.database.$queryRaw<{ call: string }[]>`
      SELECT call FROM "Channel" WHERE job = ${job} AND "expiresAt" > now()`;
    return new Set(rows.map(({ call }) => call));
  }

  /** Deletes what dead workers and old targets left behind. */
  async tidy(): Promise<void> {
    await this.database.$executeRaw`DELETE FROM "Channel" WHERE "expiresAt" < now() - interval '1 hour'`;
    await this.database.$executeRaw`DELETE FROM "Pace" WHERE "nextAt" < now() - interval '1 hour'`;
  }
}

async function admit(
  database: Prisma.TransactionClient,
  { job, call }: CallId,
  { worker, leaseSeconds }: Holder,
  limits: readonly Limit[],
): Promise<Admission> {
  let turnMs = 0;
  // Always locked in one order, so that no two admissions deadlock.
  for (const { scope, calls } of limits.toSorted((a, b) => (a.scope < b.scope ? -1 : 1))) {
    const [pace] = await database.$queryRaw<{ nextMs: number }[]>`
      INSERT INTO "Pace" VALUES (${scope}, now()) ON CONFLICT (scope) DO UPDATE SET scope = excluded.scope
      RETURNING (extract(epoch FROM "nextAt") * 1000)::float8 AS "nextMs"`;
    const [channels] = await database.$queryRaw<{ open: number }[]>`
      SELECT count(*)::int AS open FROM "Channel" WHERE ${scope} = ANY(scopes) AND "expiresAt" > now()`;
    if ((channels?.open ?? 0) >= calls) return { is: 'deferred' };
    turnMs = Math.max(turnMs, pace?.nextMs ?? 0);
  }

  const [lease] = await database.$queryRaw<{ nowMs: number }[]>`
    INSERT INTO "Channel" (job, call, worker, scopes, "expiresAt")
    VALUES (${job}, ${call}, ${worker}, ${limits.map(({ scope }) => scope)}::text[],
      clock_timestamp() + make_interval(secs => ${leaseSeconds}))
    ON CONFLICT (job, call) DO UPDATE
      SET worker = excluded.worker, scopes = excluded.scopes, "expiresAt" = excluded."expiresAt"
      WHERE "Channel"."expiresAt" < now()
    RETURNING (extract(epoch FROM clock_timestamp()) * 1000)::float8 AS "nowMs"`;
  if (lease === undefined) return { is: 'taken' };
  const waitMs = Math.max(0, turnMs - lease.nowMs);
  if (waitMs > LONGEST_WAIT_MS) {
    await database.channel.deleteMany({ where: { job, call } });
    return { is: 'deferred' };
  }
  for (const { scope, perSecond } of limits) {
    const nextSeconds = (lease.nowMs + waitMs) / 1000 + 1 / perSecond;
    await database.$executeRaw`UPDATE "Pace" SET "nextAt" = to_timestamp(${nextSeconds}::float8) WHERE scope = ${scope}`;
  }
  return { is: 'admitted', waitMs };
}
