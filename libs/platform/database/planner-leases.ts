import type { Database } from './database.js';

/** How long a crawl waits for a dead scheduler. Too short a lease costs only a handover: the old holder is fenced off. */
export const LEASE_SECONDS = 8;

/** Which scheduler plans which crawl. All times are the database's, so the clocks of the schedulers do not matter. */
export class PlannerLeases {
  constructor(private readonly database: Database) {}

  /** Says whether `planner` now holds the crawl. */
  async take(crawl: string, planner: string): Promise<boolean> {
    const taken = await this.database.$executeRaw`
      UPDATE "Crawl" SET planner = ${planner}, "plannerUntil" = now() + make_interval(secs => ${LEASE_SECONDS})
      WHERE id = ${crawl} AND status = 'running'
        AND (planner IS NULL OR planner = ${planner} OR "plannerUntil" < now())`;
    return taken > 0;
  }

  /** The running crawls of servers that no scheduler holds. */
  async vacant(): Promise<string[]> {
    const rows = await this.database.$queryRaw<{ id: string }[]>`
      SELECT id FROM "Crawl"
      WHERE served AND NOT concluded AND status = 'running' AND (planner IS NULL OR "plannerUntil" < now())
      ORDER BY "startedAt"`;
    return rows.map(({ id }) => id);
  }

  async giveUp(crawls: string[], planner: string): Promise<void> {
    await this.database.crawl.updateMany({ where: { id: { in: crawls }, planner }, data: { planner: null } });
  }
}
