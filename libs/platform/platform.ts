import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { CrawlStore } from './database/crawl-store.js';
import { openDatabase } from './database/database.js';
import { FactStore } from './database/fact-store.js';
import { migrate } from './database/migrate.js';
import { joinEmbeddedPostgres } from './embedded/embedded-postgres.js';
import { createHome } from './home.js';
import { readOrCreateKey } from './key-file.js';
import { Log } from './log.js';
import { postgresBackend } from './queue/backend.js';
import { JOB_NAMES } from './queue/jobs.js';
import { Queues } from './queue/queues.js';
import { FolderStorage } from './storage/folder-storage.js';
import type { ObjectStorage } from './storage/object-storage.js';
import { messageOf, UserError } from './user-error.js';
import { Vault } from './vault.js';

/** What the pipeline's modules stand on. They do not know where any of it runs. */
export interface Platform {
  crawls: CrawlStore;
  facts: FactStore;
  queues: Queues;
  storage: ObjectStorage;
  log: Log;
  close(): Promise<void>;
}

/** The platform of one command, all under `home`, or with its database at `databaseUrl`. */
export async function openEmbeddedPlatform(home: string, databaseUrl?: string): Promise<Platform> {
  createHome(home);
  const log = new Log(join(home, 'dialtrace.log'));
  const keyPath = join(home, 'secret.key');
  const vault = new Vault(readOrCreateKey(keyPath), keyPath);

  const closers: (() => Promise<void>)[] = [];
  async function close(): Promise<void> {
    for (const closer of closers.splice(0).reverse()) {
      await closer().catch((error: unknown) => log.error('Cannot shut down cleanly', error));
    }
  }

  try {
    let url = databaseUrl;
    if (url === undefined) {
      const server = await joinEmbeddedPostgres(join(home, 'postgres'));
      closers.push(() => server.leave());
      url = server.url;
    }
    await migrate(url).catch((error: unknown) => {
      if (databaseUrl === undefined || error instanceof UserError) throw error;
      throw new UserError(`Cannot use the database that DIALTRACE_DATABASE_URL names: ${messageOf(error)}.`);
    });

    const database = openDatabase(url);
    closers.push(() => database.$disconnect());
    const facts = await FactStore.open(database, url, log);
    closers.push(() => facts.close());

    // No other command knows this namespace: none takes our jobs, and if we die, nobody ever dials them.
    const namespace = `command-${randomBytes(8).toString('hex')}`;
    const backend = await postgresBackend(url, JOB_NAMES.length, (error) => log.error('Queue error', error));
    const queues = new Queues(backend, namespace, log);
    closers.push(
      () => queues.close(),
      () => queues.discard(),
      () => queues.stop(),
    );

    const crawls = new CrawlStore(database, url, vault, log);
    return { crawls, facts, queues, storage: new FolderStorage(join(home, 'objects')), log, close };
  } catch (error) {
    await close();
    throw error;
  }
}
