import type { ObjectStorage } from '../storage/object-storage.js';
import type { Database } from './database.js';

const DAY_MS = 86_400_000;

/** Days from the end of a crawl. 0 is for ever. */
export interface RetentionDays {
  audio: number;
  crawls: number;
}

/** Deletes what servers have kept for long enough. It never touches a command's crawl, or one that is running. */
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
      endedAt: { lt: new Date(count > 0 ? nowMs - count * DAY_MS : 0) },
    });
    // Marked first: a crawl cannot be resumed from here on, and an interrupted deletion is finished next time.
    await crawls.updateMany({
      where: { audio: 'kept', OR: [endedBefore(days.audio), endedBefore(days.crawls)] },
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
    return { audio: expiring.length, crawls: old.length };
  }
}
