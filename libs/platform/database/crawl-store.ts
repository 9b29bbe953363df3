import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { z } from 'zod';
import type { Log } from '../log.js';
import { UserError } from '../user-error.js';
import type { Vault } from '../vault.js';
import type { Database } from './database.js';
import type { Crawl, CrawlStatus } from './generated/client.js';

export type { CrawlStatus };

const secretsSchema = z.object({
  answers: z.record(z.string(), z.string()),
  password: z.string().optional(),
  /** Further SIP headers, which often carry a token. */
  headers: z.record(z.string(), z.string()).optional(),
});
export type Secrets = z.infer<typeof secretsSchema>;

export type StoredCrawl = Pick<Crawl, 'id' | 'target' | 'status' | 'stoppedBy' | 'startedAt'> & { settings: unknown };

const PUBLIC_COLUMNS = {
  id: true,
  target: true,
  status: true,
  stoppedBy: true,
  startedAt: true,
  settings: true,
} as const;

export class CrawlStore {
  constructor(
    private readonly database: Database,
    private readonly url: string,
    private readonly vault: Vault,
    private readonly log: Log,
  ) {}

  create(target: string, settings: object, secrets: Secrets): Promise<StoredCrawl> {
    // Short enough to type, and it sorts by day.
    const id = `${new Date().toISOString().slice(0, 10).replaceAll('-', '')}-${randomBytes(4).toString('hex')}`;
    const data = { id, target, settings, sealedSecrets: this.#seal(id, secrets) };
    return this.database.crawl.create({ data, select: PUBLIC_COLUMNS });
  }

  /** Sets a crawl going again, with what may be larger budgets or more answers. */
  reopen(id: string, settings: object, secrets: Secrets): Promise<StoredCrawl> {
    const data = {
      settings,
      sealedSecrets: this.#seal(id, secrets),
      status: 'running',
      stoppedBy: null,
      endedAt: null,
    } as const;
    return this.database.crawl.update({ where: { id }, data, select: PUBLIC_COLUMNS });
  }

  async end(id: string, status: Exclude<CrawlStatus, 'running'>, reason?: string): Promise<void> {
    const data = { status, stoppedBy: reason?.replaceAll('\0', ''), endedAt: new Date() };
    await this.database.crawl.updateMany({ where: { id, status: 'running' }, data });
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
    const where = { target, factCount: { gt: 0 } };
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

function hideSecrets(log: Log, { answers, password }: Secrets): void {
  for (const keys of Object.values(answers)) log.hide(keys.replace(/[#*]+$/, ''));
  if (password !== undefined) log.hide(password);
}
