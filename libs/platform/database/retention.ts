import type { ObjectStorage } from '../storage/object-storage.js';
import type { Database } from './database.js';

const DAY_MS = 86_400_000;

/** Days from the end of a crawl. 0 is for ever. */
export interface RetentionDays {
  audio: number;
  crawls: number;
}

const before = (days: number, nowMs: number): { lt: Date } => ({ lt: new Date(days > 0 ? nowMs - days * DAY_MS : 0) });

/** Deletes what servers have kept for long enough. It never touches a crawl that is a command's, running or approved. */
export class Retention {
  constructor(
    private readonly database: Database,
    private readonly storage: ObjectStorage,
  ) {}

  /** Safe in many processes at once, and after an interruption at any point. */
  async enforce(days: RetentionDays, nowMs: number): Promise<{ audio: number; crawls: number }> {
    const { crawl: crawls } = this.database;
    const endedBefore = (count: number): { served: true; endedAt: { lt: Date } } => ({
      served: true,
      endedAt: before(count, nowMs),
    });
    const approvals = await this.database.approval.findMany({ select: { crawl: true } });
    const unapproved = { notIn: approvals.flatMap(({ crawl }) => crawl ?? []) };
    // Marked first: a crawl cannot be resumed from here on, and an interrupted deletion is finished next time.
    await crawls.updateMany({
      where: { id: unapproved, audio: 'kept', OR: [endedBefore(days.audio), endedBefore(days.crawls)] },
      data: { audio: 'expiring' },
    });
    const expiring = await crawls.findMany({ where: { audio: 'expiring' }, select: { id: true } });
    for (const { id } of expiring) {
      await this.storage.removeFolder(id);
      await crawls.updateMany({ where: { id }, data: { audio: 'removed' } });
    }
    const old = await crawls.findMany({
      where: { ...endedBefore(days.crawls), audio: 'removed' },
      select: { id: true },
    });
    for (const { id } of old) await crawls.deleteMany({ where: { id } });
    await this.#enforceOnSuites(days, nowMs);
    await this.database.load.updateMany({
      where: { endedAt: before(days.audio, nowMs), audio: { not: null } },
      data: { audio: null },
    });
    await this.database.load.deleteMany({ where: { endedAt: before(days.crawls, nowMs) } });
    await this.#enforceOnMonitors(before(days.crawls, nowMs));
    return { audio: expiring.length, crawls: old.length };
  }

  async #enforceOnSuites(days: RetentionDays, nowMs: number): Promise<void> {
    const { suite: suites } = this.database;
    const OR = [days.audio, days.crawls].map((count) => ({ endedAt: before(count, nowMs) }));
    for (const { id } of await suites.findMany({ where: { audioKept: true, OR }, select: { id: true } })) {
      await this.storage.removeFolder(id);
      await suites.updateMany({ where: { id }, data: { audioKept: false } });
    }
    await suites.deleteMany({ where: { audioKept: false, endedAt: before(days.crawls, nowMs) } });
  }

  async #enforceOnMonitors(old: { lt: Date }): Promise<void> {
    await this.database.monitorRun.deleteMany({ where: { endedAt: old } });
    await this.database.monitorDay.deleteMany({ where: { day: old } });
    await this.database.alert.deleteMany({ where: { at: old } });
  }
}
