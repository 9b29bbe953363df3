import { z } from 'zod';
import type { Script } from '#libs/script/script';
import { crawlSpecSchema } from '../crawl/spec.js';
import type { Log } from '../log.js';
import type { PortableScripts } from '../scripts/portable.js';
import type { Vault } from '../vault.js';
import { type CrawlQuery, hideSecrets, type Secrets } from './crawl-store.js';
import type { Database } from './database.js';
import type { Suite } from './generated/client.js';
import { isId, newId, type RunId } from './ids.js';
import { LEASE_SECONDS } from './planner-leases.js';
import { sliced } from './slice.js';
import { SuiteCalls } from './suite-calls.js';

const suiteSpecSchema = crawlSpecSchema.extend({
  retries: z.int(),
  /** Its one call only listens for an answer, and needs no recogniser. */
  reachOnly: z.boolean().optional(),
});
export type SuiteSpec = z.infer<typeof suiteSpecSchema>;

/** All of a job that is sealed. */
export interface Sealed extends PortableScripts {
  secrets: Secrets;
}

export type Title = Pick<Script, 'name' | 'file' | 'tags'>;

const LARGE = { sealed: true, spec: true, titles: true } as const;
export type SuiteSummary = Omit<Suite, keyof typeof LARGE>;

/** Runs of scripts on a server. */
export class SuiteStore {
  readonly calls: SuiteCalls;

  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly log: Log,
  ) {
    this.calls = new SuiteCalls(database);
  }

  /** Returns its id. That of a monitor's `run` is made once, however many ask. */
  async create(spec: SuiteSpec, contents: Sealed, run?: RunId): Promise<string> {
    const id = run?.id ?? newId(6);
    hideSecrets(this.log, contents.secrets);
    const titles = contents.scripts.map(({ script: { name, file, tags } }) => ({ name, file, tags }));
    const data = {
      id,
      monitor: run?.monitor,
      target: spec.settings.target,
      name: spec.name?.replaceAll('\0', ''),
      spec: spec as object,
      titles,
      scripts: titles.length,
      sealed: this.vault.seal(JSON.stringify(contents), id),
    };
    await this.database.suite.createMany({ data, skipDuplicates: true });
    return id;
  }

  async summary(id: string): Promise<SuiteSummary | undefined> {
    return (isId(id) && (await this.database.suite.findUnique({ where: { id }, omit: LARGE }))) || undefined;
  }

  /** Newest first. Without `monitor`, those of no monitor. */
  list({ target, status, monitor, ...slice }: CrawlQuery & { monitor?: string | undefined }): Promise<SuiteSummary[]> {
    return this.database.suite.findMany({
      ...sliced({ target, status, monitor: monitor ?? null }, slice),
      omit: LARGE,
    });
  }

  countRunning(): Promise<number> {
    return this.database.suite.count({ where: { status: 'running', monitor: null } });
  }

  async plan(id: string): Promise<{ spec: SuiteSpec; titles: Title[] }> {
    const select = { spec: true, titles: true };
    const { spec, titles } = await this.database.suite.findUniqueOrThrow({ where: { id }, select });
    // Only `create` writes these.
    return { spec: suiteSpecSchema.parse(spec), titles: titles as Title[] };
  }

  /** Undefined once it has ended. */
  async unseal(id: string): Promise<Sealed | undefined> {
    const suite = await this.database.suite.findUnique({ where: { id }, select: { sealed: true } });
    if (!suite?.sealed) return undefined;
    const contents = JSON.parse(this.vault.open(suite.sealed, id)) as Sealed;
    hideSecrets(this.log, contents.secrets);
    for (const secret of contents.scripts.flatMap(({ secrets = {} }) => Object.values(secrets))) this.log.hide(secret);
    return contents;
  }

  /** Workers hang up as they see this, and the scheduler then ends it. The first reason stands. */
  async stop(id: string, reason: string, broken = false): Promise<void> {
    const data = { stoppedBy: reason.replaceAll('\0', ''), broken };
    await this.database.suite.updateMany({ where: { id, status: 'running', stoppedBy: null }, data });
  }

  /** Says whether `planner` now holds the suite. */
  async lease(id: string, planner: string): Promise<boolean> {
    const taken = await this.database.$executeRaw`
      UPDATE "Suite" SET planner = ${planner}, "plannerUntil" = now() + make_interval(secs => ${LEASE_SECONDS})
      WHERE id = ${id} AND status = 'running' AND (planner IS NULL OR planner = ${planner} OR "plannerUntil" < now())`;
    return taken > 0;
  }

  /** The running suites that no scheduler holds. */
  async vacant(): Promise<string[]> {
    const rows = await this.database.$queryRaw<{ id: string }[]>`
      SELECT id FROM "Suite" WHERE status = 'running' AND (planner IS NULL OR "plannerUntil" < now())
      ORDER BY "startedAt"`;
    return rows.map(({ id }) => id);
  }

  /** Only while `planner` still holds it. Its secrets are deleted. */
  async end(id: string, planner: string): Promise<void> {
    await this.database.$executeRaw`
      UPDATE "Suite" SET "endedAt" = now(), sealed = NULL, status = (
        CASE WHEN broken THEN 'failed' WHEN "stoppedBy" IS NULL THEN 'complete' ELSE 'stopped' END
      )::"CrawlStatus"
      WHERE id = ${id} AND status = 'running' AND planner = ${planner}`;
  }
}
