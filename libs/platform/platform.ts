import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { AlertStore } from './database/alert-store.js';
import { CallRecords } from './database/call-records.js';
import { ChannelStore } from './database/channel-store.js';
import { CrawlStore } from './database/crawl-store.js';
import { openDatabase } from './database/database.js';
import { DrawingStore } from './database/drawing-store.js';
import { FactStore } from './database/fact-store.js';
import { migrate } from './database/migrate.js';
import { MonitorHistory } from './database/monitor-history.js';
import { MonitorRuns } from './database/monitor-runs.js';
import { MonitorStore } from './database/monitor-store.js';
import { PlannerLeases } from './database/planner-leases.js';
import { Readings } from './database/readings.js';
import { Retention } from './database/retention.js';
import { SuiteStore } from './database/suite-store.js';
import { joinEmbeddedPostgres } from './embedded/embedded-postgres.js';
import { createHome } from './home.js';
import { readOrCreateKey } from './key-file.js';
import { LoadStore } from './load/load-store.js';
import { Log } from './log.js';
import { Metrics } from './metrics.js';
import { postgresBackend } from './queue/backend.js';
import { JOB_NAMES } from './queue/jobs.js';
import { Queues } from './queue/queues.js';
import { FolderStorage } from './storage/folder-storage.js';
import type { ObjectStorage } from './storage/object-storage.js';
import { messageOf, UserError } from './user-error.js';
import { Vault } from './vault.js';

type Closer = () => Promise<void>;
/** Rejects while something cannot be reached. */
type Check = () => Promise<unknown>;

/** What the pipeline's modules stand on. They do not know where any of it runs. */
export interface Platform {
  crawls: CrawlStore;
  facts: FactStore;
  calls: CallRecords;
  drawings: DrawingStore;
  channels: ChannelStore;
  planners: PlannerLeases;
  retention: Retention;
  suites: SuiteStore;
  readings: Readings;
  monitors: MonitorStore;
  runs: MonitorRuns;
  history: MonitorHistory;
  alerts: AlertStore;
  loads: LoadStore;
  queues: Queues;
  storage: ObjectStorage;
  log: Log;
  metrics: Metrics;
  checks: Record<string, Check>;
  close(): Promise<void>;
}

/** What differs between the two sizes. */
interface Foundation {
  /** Of a database that has been migrated. */
  url: string;
  vault: Vault;
  queues: Queues;
  /** It runs first, so that the last jobs still have the database. */
  closeQueues: Closer;
  storage: ObjectStorage;
  checks: Record<string, Check>;
}

export async function assemblePlatform(
  log: Log,
  metrics: Metrics,
  lay: (onClose: (closer: Closer) => void) => Promise<Foundation>,
): Promise<Platform> {
  const closers: Closer[] = [];
  async function close(): Promise<void> {
    for (const closer of closers.splice(0).reverse()) {
      await closer().catch((error: unknown) => log.error('Cannot shut down cleanly', error));
    }
  }

  try {
    const { url, vault, queues, closeQueues, storage, checks } = await lay((closer) => closers.push(closer));
    const database = openDatabase(url);
    closers.push(() => database.$disconnect());
    const facts = await FactStore.open(database, url, log);
    closers.push(() => facts.close(), closeQueues);
    return {
      crawls: new CrawlStore(database, url, vault, log),
      facts,
      calls: new CallRecords(database),
      drawings: new DrawingStore(database),
      channels: new ChannelStore(database),
      planners: new PlannerLeases(database),
      retention: new Retention(database, storage),
      suites: new SuiteStore(database, vault, log),
      readings: new Readings(database, vault),
      monitors: new MonitorStore(database, vault),
      runs: new MonitorRuns(database),
      history: new MonitorHistory(database),
      alerts: new AlertStore(database, vault),
      loads: new LoadStore(database, vault, log),
      queues,
      storage,
      log,
      metrics,
      checks: { database: async () => database.$queryRaw`SELECT 1`, ...checks },
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

/** The platform of one command, all under `home`, or with its database at `databaseUrl`. */
export async function openEmbeddedPlatform(home: string, databaseUrl?: string): Promise<Platform> {
  createHome(home);
  const log = new Log(join(home, 'dialtrace.log'));
  const metrics = new Metrics();
  const keyPath = join(home, 'secret.key');
  const vault = new Vault(readOrCreateKey(keyPath), keyPath);

  return assemblePlatform(log, metrics, async (onClose) => {
    let url = databaseUrl;
    if (url === undefined) {
      const server = await joinEmbeddedPostgres(join(home, 'postgres'));
      onClose(() => server.leave());
      url = server.url;
    }
    await migrate(url).catch((error: unknown) => {
      if (databaseUrl === undefined || error instanceof UserError) throw error;
      throw new UserError(`Cannot use the database that DIALTRACE_DATABASE_URL names: ${messageOf(error)}.`);
    });

    // No other command knows this namespace: none takes our jobs, and if we die, nobody ever dials them.
    const namespace = `command-${randomBytes(8).toString('hex')}`;
    const backend = await postgresBackend(url, JOB_NAMES.length, (error) => log.outage('Queue error', error));
    const queues = new Queues(backend, namespace, log, metrics);
    onClose(() => queues.close());
    onClose(() => queues.discard());
    const storage = new FolderStorage(join(home, 'objects'));
    return {
      url,
      vault,
      queues,
      closeQueues: () => queues.stop(),
      storage,
      checks: { queues: () => queues.depth('plan') },
    };
  });
}
