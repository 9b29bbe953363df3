import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import pg from 'pg';
import { type Account, serverAccount } from './account.js';
import { discardBinaries, usableBinaries } from './binaries.js';
import { ClusterFolder, DATABASE_USER, type Postmaster } from './cluster-folder.js';

/**
 * Every command holds this advisory lock, shared, for as long as it uses the server, and a dead command's hold goes
 * with its connection. Whoever can take it exclusively is the last, and stops the server. The number is arbitrary.
 */
const IN_USE_LOCK = 0x6469616c;
/** Recovery after a crash, on a slow disk, fits in this. */
const PATIENCE_MS = 60_000;
const POLL_MS = 20;
/** A start can lose a race for the port or the folder. So many failures in a row are no race. */
const MAX_STARTS = 5;

export interface EmbeddedPostgres {
  url: string;
  /** Stops the server, unless another command is using it. */
  leave(): Promise<void>;
}

/** Joins the PostgreSQL server of `path`, first creating and starting it if need be. Safe in many commands at once. */
export async function joinEmbeddedPostgres(path: string): Promise<EmbeddedPostgres> {
  const account = serverAccount();
  const folder = new ClusterFolder(path, account);
  const starter = new Starter(folder, account);
  try {
    const deadline = performance.now() + PATIENCE_MS;
    while (performance.now() < deadline) {
      const server = folder.postmaster();
      if (server === undefined) await starter.start();
      const joined = server?.ready ? await tryJoin(folder, server) : undefined;
      if (joined) return joined;
      await delay(POLL_MS);
    }
    throw folder.failure(`did not let us in within ${PATIENCE_MS / 1000} s`);
  } finally {
    starter.tidy();
  }
}

class Starter {
  #binaries: string | undefined;
  #child: ChildProcess | undefined;
  #starts = 0;

  constructor(
    private readonly folder: ClusterFolder,
    private readonly account: Account,
  ) {}

  async start(): Promise<void> {
    if (this.#running) return;
    if (this.#starts === MAX_STARTS) throw this.folder.failure('does not start');
    // The helpers of a server that was killed take a moment to notice, and hold its memory until then.
    await delay(this.#starts++ * 250);
    this.#binaries ??= usableBinaries(this.account);
    if (!this.folder.initialised) await this.folder.initialise(this.#binaries);
    const port = await freePort();
    const leftBehind = this.folder.lastBinaries();
    if (this.folder.postmaster() !== undefined) return;
    if (leftBehind !== undefined && leftBehind !== this.#binaries) discardBinaries(leftBehind);
    this.#child = this.folder.startServer(this.#binaries, port);
    await once(this.#child, 'spawn');
    this.#child.unref();
  }

  /** Where another command's server won, our copy of the binaries is of no use. */
  tidy(): void {
    const won = this.#running && this.#child?.pid === this.folder.postmaster()?.pid;
    if (this.#binaries !== undefined && !won) discardBinaries(this.#binaries);
  }

  get #running(): boolean {
    return this.#child?.exitCode === null && this.#child.signalCode === null;
  }
}

async function tryJoin(folder: ClusterFolder, server: Postmaster): Promise<EmbeddedPostgres | undefined> {
  const url = `postgresql://${DATABASE_USER}:${folder.password}@127.0.0.1:${server.port}/postgres?sslmode=disable`;
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: PATIENCE_MS });
  client.on('error', () => undefined);
  try {
    await client.connect();
    // If the last user is stopping the server just now, this waits and then fails, and we start it again.
    await client.query('SELECT pg_advisory_lock_shared($1)', [IN_USE_LOCK]);
    if (folder.postmaster()?.ready) return { url, leave: () => leave(folder, server, client) };
  } catch (error) {
    if (error instanceof pg.DatabaseError && error.code === '28P01') throw folder.failure('refused its password');
  }
  await client.end();
  return undefined;
}

async function leave(folder: ClusterFolder, server: Postmaster, client: pg.Client): Promise<void> {
  try {
    // Let go first: of two commands that leave together, one is then sure to find itself the last.
    await client.query('SELECT pg_advisory_unlock_shared($1)', [IN_USE_LOCK]);
    const { rows } = await client.query<{ last: boolean }>('SELECT pg_try_advisory_lock($1) AS last', [IN_USE_LOCK]);
    if (!rows[0]?.last) return;
    const binaries = folder.lastBinaries();
    // PostgreSQL's "fast" shutdown.
    process.kill(server.pid, 'SIGINT');
    const deadline = performance.now() + PATIENCE_MS;
    while (folder.postmaster()?.pid === server.pid && performance.now() < deadline) await delay(POLL_MS);
    if (binaries !== undefined) discardBinaries(binaries);
  } catch {
    // The server is gone already.
  } finally {
    await client.end();
  }
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}
