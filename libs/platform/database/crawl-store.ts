import pg from 'pg';
import { z } from 'zod';
import type { CrawlSpec } from '../crawl/spec.js';
import type { Log } from '../log.js';
import { UserError } from '../user-error.js';
import type { Vault } from '../vault.js';
import type { Database } from './database.js';
import type { Crawl, CrawlStatus } from './generated/client.js';
import { newId, type RunId } from './ids.js';
import { type Slice, sliced } from './slice.js';

export type { CrawlStatus };

/** The `stoppedBy` of a job that a user called off. */
export const CANCELLED = 'It was cancelled.';

const secretsSchema = z.object({
  answers: z.record(z.string(), z.string()),
  password: z.string().optional(),
  /** Further SIP headers, which often carry a token. */
  headers: z.record(z.string(), z.string()).optional(),
});
export type Secrets = z.infer<typeof secretsSchema>;

const SUMMARY_COLUMNS = {
  id: true,
  target: true,
  status: true,
  stoppedBy: true,
  startedAt: true,
  endedAt: true,
  factCount: true,
  run: true,
  served: true,
  concluded: true,
  audio: true,
} as const;
/** The settings may hold a whole baseline map. */
const PUBLIC_COLUMNS = { ...SUMMARY_COLUMNS, settings: true } as const;

export type CrawlSummary = Pick<Crawl, keyof typeof SUMMARY_COLUMNS>;
export type StoredCrawl = CrawlSummary & { settings: unknown };

export interface CrawlQuery extends Slice {
  target?: string | undefined;
  status?: CrawlStatus | undefined;
}

export class CrawlStore {
  constructor(
    private readonly database: Database,
    private readonly url: string,
    private readonly vault: Vault,
    private readonly log: Log,
  ) {}

  create(target: string, settings: object, secrets: Secrets, served = false): Promise<StoredCrawl> {
    const id = newId();
    const data = { id, target, settings, served, sealedSecrets: this.#seal(id, secrets) };
    return this.database.crawl.create({ data, select: PUBLIC_COLUMNS });
  }

  /** The crawl of a monitor's run. It is made once, however many ask. Lists leave it out. */
  async createFor({ id, monitor }: RunId, spec: CrawlSpec, secrets: Secrets): Promise<void> {
    const data = { id, monitor, target: spec.settings.target, settings: spec as object, served: true };
    const sealedSecrets = this.#seal(id, secrets);
    await this.database.crawl.createMany({ data: { ...data, sealedSecrets }, skipDuplicates: true });
  }

  /** Sets a crawl going again, with what may be larger budgets or more answers. */
  async reopen(id: string, settings: object, secrets: Secrets, served = false): Promise<StoredCrawl> {
    const afresh = { status: 'running', stoppedBy: null, endedAt: null, concluded: false } as const;
    const data = { ...afresh, settings, served, sealedSecrets: this.#seal(id, secrets), run: { increment: 1 } };
    const { count } = await this.database.crawl.updateMany({
      where: { id, audio: 'kept', NOT: { served: true, status: 'running' } },
      data: { ...data, planner: null, plannerUntil: null },
    });
    const crawl = await this.get(id);
    if (count > 0) return crawl;
    throw new UserError(whyNotResumable(crawl) ?? `Crawl ${id} has just ended. Try again.`);
  }

  /** With `planner`, only while that scheduler still holds the crawl. */
  async end(id: string, status: Exclude<CrawlStatus, 'running'>, reason?: string, planner?: string): Promise<void> {
    const data = { status, stoppedBy: reason?.replaceAll('\0', ''), endedAt: new Date() };
    await this.database.crawl.updateMany({ where: { id, status: 'running', planner }, data });
  }

  async summary(id: string): Promise<CrawlSummary | undefined> {
    return (await this.database.crawl.findUnique({ where: { id }, select: SUMMARY_COLUMNS })) ?? undefined;
  }

  /** Newest first. */
  list({ target, status, ...slice }: CrawlQuery): Promise<CrawlSummary[]> {
    return this.database.crawl.findMany({
      ...sliced({ target, status, monitor: null }, slice),
      select: SUMMARY_COLUMNS,
    });
  }

  /** The crawls of servers that are running, or have ended and still lack their last map. */
  unconcluded(): Promise<Pick<Crawl, 'id' | 'status'>[]> {
    return this.database.crawl.findMany({
      where: { served: true, concluded: false },
      select: { id: true, status: true },
    });
  }

  async find(id: string): Promise<StoredCrawl | undefined> {
    return (await this.database.crawl.findUnique({ where: { id }, select: PUBLIC_COLUMNS })) ?? undefined;
  }

  async get(id: string): Promise<StoredCrawl> {
    const crawl = await this.find(id);
    if (crawl === undefined) throw new Error(`There is no crawl ${id}.`);
    return crawl;
  }

  /** The newest crawl in which anything happened, of `target` if one is given. */
  async latest(target?: string): Promise<StoredCrawl | undefined> {
    const where = { target, monitor: null, factCount: { gt: 0 } };
    const orderBy = { startedAt: 'desc' } as const;
    return (await this.database.crawl.findFirst({ where, orderBy, select: PUBLIC_COLUMNS })) ?? undefined;
  }

  async secrets(id: string): Promise<Secrets> {
    const crawl = await this.database.crawl.findUniqueOrThrow({ where: { id }, select: { sealedSecrets: true } });
    const secrets = secretsSchema.parse(JSON.parse(this.vault.open(crawl.sealedSecrets, id)));
    hideSecrets(this.log, secrets);
    return secrets;
  }

  /** Keeps other commands off a crawl, until the returned function is called or this process dies. */
  async claim(id: string): Promise<() => Promise<void>> {
    const client = new pg.Client({ connectionString: this.url });
    client.on('error', () => undefined);
    await client.connect();
    const lock = 'SELECT pg_try_advisory_lock(hashtextextended($1, 0)) AS free';
    const { rows } = await client.query<{ free: boolean }>(lock, [id]);
    if (rows[0]?.free) return () => client.end();
    await client.end();
    throw new UserError(`Crawl ${id} is still running in another command. Let it finish, or stop it first.`);
  }

  #seal(id: string, secrets: Secrets): string {
    hideSecrets(this.log, secrets);
    return this.vault.seal(JSON.stringify(secrets), id);
  }
}

export function hideSecrets(log: Log, { answers, password }: Secrets): void {
  for (const keys of Object.values(answers)) log.hide(keys.replace(/[#*]+$/, ''));
  if (password !== undefined) log.hide(password);
}

export function whyNotResumable({ id, audio, served, status }: CrawlSummary): string | undefined {
  if (audio !== 'kept') return `The audio of crawl ${id} is past its retention, so it cannot go on. Start a new one.`;
  return served && status === 'running'
    ? `Crawl ${id} is still running on a server. Let it finish, or cancel it.`
    : undefined;
}
