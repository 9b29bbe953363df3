import { type Alert, bounded } from '#libs/alerts/alert';
import { type Channel, channelSchema, hostOf } from '#libs/alerts/channel';
import type { Vault } from '../vault.js';
import type { Database } from './database.js';
import type { Prisma } from './generated/client.js';
import { isId } from './ids.js';

export interface ChannelSummary {
  name: string;
  /** The configuration file has it. */
  declared: boolean;
  type: Channel['type'];
  host: string;
}

export interface Delivery {
  channel: string;
  status: 'pending' | 'sent' | 'failed';
  tries: number;
  error: string | null;
}

/** A delivery that one scheduler is to try now. `tries` counts this one. */
export interface Errand {
  alertSeq: number;
  channel: string;
  tries: number;
  alert: Alert;
}

export interface StoredAlert {
  seq: number;
  alert: Alert;
  deliveries: Delivery[];
}

const ownerOf = (name: string): string => `alert channel ${name}`;

/** Stores an alert, to be sent to those of the named channels that exist, or else to all. Returns its `seq`. */
export async function raise(
  database: Prisma.TransactionClient,
  alert: Alert,
  names: string[] | undefined,
): Promise<number> {
  const channels = await database.alertChannel.findMany({
    where: { name: names && { in: names } },
    select: { name: true },
  });
  const deliveries = { createMany: { data: channels.map(({ name }) => ({ channel: name })) } };
  const data = { monitor: alert.monitor?.name, at: alert.at, body: bounded(alert) as object, deliveries };
  return (await database.alert.create({ data, select: { seq: true } })).seq;
}

/** Alert channels, and the alerts that are on their way to them or have gone. Only this file writes either. */
export class AlertStore {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
  ) {}

  async channels(): Promise<ChannelSummary[]> {
    return (await this.database.alertChannel.findMany({
      omit: { sealed: true },
      orderBy: { name: 'asc' },
    })) as ChannelSummary[];
  }

  async unseal(name: string): Promise<Channel | undefined> {
    const row = isId(name) && (await this.database.alertChannel.findUnique({ where: { name } }));
    return row ? channelSchema.parse(JSON.parse(this.vault.open(row.sealed, ownerOf(name)))) : undefined;
  }

  async saveChannel(name: string, channel: Channel, declared: boolean): Promise<void> {
    const sealed = this.vault.seal(JSON.stringify(channel), ownerOf(name));
    const data = { declared, type: channel.type, host: hostOf(channel), sealed };
    await this.database.alertChannel.upsert({ where: { name }, create: { ...data, name }, update: data });
  }

  async removeChannel(name: string): Promise<void> {
    await this.database.alertChannel.deleteMany({ where: { name } });
  }

  async removeDeclaredBut(names: string[]): Promise<void> {
    await this.database.alertChannel.deleteMany({ where: { declared: true, name: { notIn: names } } });
  }

  raise(alert: Alert, channels: string[]): Promise<number> {
    return raise(this.database, alert, channels);
  }

  /** Newest first. */
  async list(monitor: string | undefined, beforeSeq: number | undefined, limit: number): Promise<StoredAlert[]> {
    const rows = await this.database.alert.findMany({
      where: { monitor, seq: { lt: beforeSeq } },
      orderBy: { seq: 'desc' },
      take: limit,
      include: { deliveries: { orderBy: { channel: 'asc' } } },
    });
    return rows.map(({ seq, body, deliveries }) => ({
      seq,
      alert: body as unknown as Alert,
      deliveries: deliveries as Delivery[],
    }));
  }

  async delivery(alertSeq: number): Promise<Delivery> {
    return (await this.database.delivery.findFirstOrThrow({ where: { alertSeq } })) as Delivery;
  }

  /** Takes deliveries that are due, for `leaseSeconds`. A recovery never overtakes its alert. */
  take(most: number, leaseSeconds: number): Promise<Errand[]> {
    return this.database.$queryRaw<Errand[]>`
      WITH due AS (
        SELECT d."alertSeq", d.channel, a.body FROM "Delivery" d JOIN "Alert" a ON a.seq = d."alertSeq"
        WHERE d.status = 'pending' AND d."nextAt" <= now() AND NOT EXISTS (
          SELECT FROM "Delivery" e JOIN "Alert" earlier ON earlier.seq = e."alertSeq"
          WHERE e.status = 'pending' AND e.channel = d.channel AND earlier.monitor = a.monitor AND earlier.seq < a.seq
        )
        ORDER BY d."nextAt" LIMIT ${most} FOR UPDATE OF d SKIP LOCKED
      )
      UPDATE "Delivery" d SET tries = tries + 1, "nextAt" = now() + make_interval(secs => ${leaseSeconds})
      FROM due WHERE d."alertSeq" = due."alertSeq" AND d.channel = due.channel
      RETURNING d."alertSeq", d.channel, d.tries, due.body AS alert`;
  }

  /** Notes how a try went: with no `error` it was sent, and with no `retryInMs` it is given up. */
  async settle(
    { alertSeq, channel }: Pick<Errand, 'alertSeq' | 'channel'>,
    error?: string,
    retryInMs?: number,
  ): Promise<void> {
    const status = error === undefined ? 'sent' : retryInMs === undefined ? 'failed' : 'pending';
    await this.database.$executeRaw`
      UPDATE "Delivery" SET status = ${status}, error = ${error ?? null},
        "nextAt" = now() + make_interval(secs => ${(retryInMs ?? 0) / 1000})
      WHERE "alertSeq" = ${alertSeq} AND channel = ${channel} AND status = 'pending'`;
  }

  /** For each channel: deliveries that are still being tried, and those given up in the last day. Tests are left out. */
  backlog(): Promise<{ channel: string; status: Delivery['status']; count: number }[]> {
    return this.database.$queryRaw`
      SELECT channel, status, count(*)::int FROM "Delivery" JOIN "Alert" ON seq = "alertSeq"
      WHERE monitor IS NOT NULL AND (status = 'pending' OR (status = 'failed' AND "nextAt" > now() - interval '1 day'))
      GROUP BY 1, 2`;
  }
}
