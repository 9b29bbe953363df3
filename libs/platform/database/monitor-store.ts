import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { IvrMap } from '#libs/map/format';
import { type Period, periodSchema } from '#libs/monitor/run';
import { nextTime } from '#libs/monitor/schedule';
import { type Standing, standingSchema } from '#libs/monitor/standing';
import { type Definition, type MonitorSettings } from '../monitors/definition.js';
import type { Vault } from '../vault.js';
import type { Database } from './database.js';
import type { Monitor, Prisma } from './generated/client.js';
import { isId } from './ids.js';
import type { Sealed } from './suite-store.js';

const acceptedSchema = z.array(z.object({ type: z.string(), path: z.array(z.string()), reason: z.string() }));
export type Accepted = z.infer<typeof acceptedSchema>;

export type StoredMonitor = Omit<Monitor, 'settings' | 'sealed' | 'accepted' | 'standing'> &
  MonitorSettings & { accepted: Accepted; standing: Standing };

export interface Approval {
  period: Period;
  crawl: string | undefined;
  by: 'request' | 'definition' | 'first-run';
  at: Date;
}

/** Any number, as long as every process uses the same. */
const DEFINITIONS_LOCK = 72_707_370;
/** A definition may bring two maps of several megabytes. */
const SAVE_MS = 30_000;
const omit = { sealed: true } as const;
const version = { increment: 1 };
const ownerOf = (name: string): string => `monitor ${name}`;

/** What monitors are to do, and the maps that they check against. */
export class MonitorStore {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
  ) {}

  async all(): Promise<StoredMonitor[]> {
    return (await this.database.monitor.findMany({ omit, orderBy: { name: 'asc' } })).map(storedOf);
  }

  async find(name: string): Promise<StoredMonitor | undefined> {
    const row = isId(name) && (await this.database.monitor.findUnique({ where: { name }, omit }));
    return row ? storedOf(row) : undefined;
  }

  count(): Promise<number> {
    return this.database.monitor.count();
  }

  /** Those that have a run going, or are due for one. */
  async active(now: Date): Promise<StoredMonitor[]> {
    const due = { paused: false, OR: [{ nextAt: { lte: now } }, { confirmAt: { lte: now } }] };
    const where = { OR: [{ running: { not: null } }, due] };
    return (await this.database.monitor.findMany({ where, omit })).map(storedOf);
  }

  async unseal(name: string): Promise<Sealed> {
    const { sealed } = await this.database.monitor.findUniqueOrThrow({ where: { name }, select: { sealed: true } });
    return JSON.parse(this.vault.open(sealed, ownerOf(name))) as Sealed;
  }

  /** Makes a monitor, or changes one and keeps its history. */
  save({ name, settings, sealed, maps }: Definition, declared: boolean): Promise<void> {
    const { watch, spec } = settings;
    const save = async (transaction: Prisma.TransactionClient): Promise<void> => {
      // Schedulers start together, and each saves the file's monitors.
      await transaction.$executeRaw`SELECT pg_advisory_xact_lock(${DEFINITIONS_LOCK})`;
      const row = await transaction.monitor.findUnique({ where: { name }, omit });
      const old = row ? storedOf(row) : undefined;
      // A restart undoes no pause, and hides no missed run.
      const paused = declared && old?.declared && old.watch.paused === watch.paused ? old.paused : watch.paused;
      const keepsTime =
        old?.paused === false && old.watch.schedule === watch.schedule && old.watch.timeZone === watch.timeZone;
      const data = {
        declared,
        paused,
        settings: settings as object,
        sealed: this.vault.seal(JSON.stringify(sealed), ownerOf(name)),
      };
      const nextAt = nextTime(watch, new Date());
      await transaction.monitor.upsert({
        where: { name },
        create: { ...data, name, nextAt },
        update: { ...data, version, nextAt: keepsTime ? undefined : nextAt },
        select: { name: true },
      });
      if (old?.spec.settings.target !== spec.settings.target)
        await transaction.approval.deleteMany({ where: { monitor: name } });
      for (const period of periodSchema.options) await give(transaction, name, period, maps[period]);
    };
    return this.database.$transaction(save, { maxWait: SAVE_MS, timeout: SAVE_MS });
  }

  /** Pauses the monitors that the file no longer has. They keep their history, and the API may now delete them. */
  async retireAllBut(names: string[]): Promise<void> {
    const where = { declared: true, name: { notIn: names } };
    await this.database.monitor.updateMany({ where, data: { declared: false, paused: true, version } });
  }

  async pause({ name, watch }: StoredMonitor, paused: boolean): Promise<void> {
    const data = { paused, version, nextAt: nextTime(watch, new Date()), confirmAt: null };
    await this.database.monitor.updateMany({ where: { name, paused: !paused }, data });
  }

  /** Says no if the monitor has changed since it was read. */
  async setAccepted(monitor: StoredMonitor, accepted: Accepted): Promise<boolean> {
    const where = { name: monitor.name, version: monitor.version };
    return (await this.database.monitor.updateMany({ where, data: { accepted, version } })).count > 0;
  }

  async remove(name: string): Promise<void> {
    await this.database.monitor.deleteMany({ where: { name } });
  }

  async approve(monitor: string, period: Period, map: IvrMap, crawl: string): Promise<void> {
    const data = { map: JSON.stringify(map), crawl, by: 'request', at: new Date() };
    const where = { monitor_period: { monitor, period } };
    await this.database.approval.upsert({
      where,
      create: { ...data, monitor, period },
      update: data,
      select: { at: true },
    });
  }

  async approvals(monitor: string): Promise<Approval[]> {
    const rows = await this.database.approval.findMany({
      where: { monitor },
      omit: { map: true },
      orderBy: { period: 'desc' },
    });
    // Only this folder writes these.
    return rows.map(({ period, crawl, by, at }) => ({ period, crawl: crawl ?? undefined, by, at }) as Approval);
  }

  async approvedMap(monitor: string, period: Period): Promise<IvrMap | undefined> {
    const row = await this.database.approval.findFirst({ where: { monitor, period }, select: { map: true } });
    return row ? (JSON.parse(row.map) as IvrMap) : undefined;
  }
}

/** A definition's map is approved when it is new. Given again, it undoes no later approval. */
async function give(
  database: Prisma.TransactionClient,
  monitor: string,
  period: Period,
  map: IvrMap | undefined,
): Promise<void> {
  if (map === undefined) return;
  const json = JSON.stringify(map);
  const given = createHash('sha256').update(json).digest('hex');
  if ((await database.approval.count({ where: { monitor, period, given } })) > 0) return;
  const crawl =
    map.crawl !== undefined && isId(map.crawl) && (await database.crawl.count({ where: { id: map.crawl } })) > 0
      ? map.crawl
      : null;
  await database.approval.deleteMany({ where: { monitor, period } });
  await database.approval.createMany({
    data: { monitor, period, map: json, given, crawl, by: 'definition', at: new Date() },
  });
}

function storedOf({ settings, accepted, standing, ...row }: Omit<Monitor, 'sealed'>): StoredMonitor {
  return {
    ...row,
    // Only `save` writes this. To check each schedule and time zone again would be most of the cost of an overview.
    ...(settings as unknown as MonitorSettings),
    accepted: acceptedSchema.parse(accepted),
    standing: standingSchema.parse(standing),
  };
}
