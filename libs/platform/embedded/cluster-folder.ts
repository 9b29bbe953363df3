import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { basename, join } from 'node:path';
import { readOrCreateKey } from '../key-file.js';
import { rotate } from '../log.js';
import { UserError } from '../user-error.js';
import type { Account } from './account.js';

export const DATABASE_USER = 'dialtrace';

const SETTINGS = {
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  // A crawl's facts are a few MB, and each reader keeps its own copy.
  shared_buffers: '16MB',
  // About ten for each command, so that a dozen and more can run at once.
  max_connections: '200',
  // A commit need not wait for the disk. A power cut loses the last moments of a crawl, and corrupts nothing.
  synchronous_commit: 'off',
  max_wal_size: '128MB',
  min_wal_size: '32MB',
  // Each of these saves idle processes.
  io_method: 'sync',
  max_logical_replication_workers: '0',
  max_parallel_workers: '0',
  log_checkpoints: 'off',
};

/** The server that holds the folder, by PostgreSQL's own lock file. */
export interface Postmaster {
  pid: number;
  port: number;
  ready: boolean;
}

/** PostgreSQL's files under DIALTRACE_HOME, and the programs that work on them. */
export class ClusterFolder {
  readonly password: string;
  readonly logPath: string;
  readonly #data: string;

  constructor(
    private readonly path: string,
    private readonly account: Account,
  ) {
    fs.mkdirSync(path, { recursive: true, mode: 0o700 });
    this.#data = join(path, 'data');
    this.logPath = join(path, 'server.log');
    this.password = readOrCreateKey(join(path, 'password'));
    if (account.uid !== undefined) fs.chmodSync(path, 0o711);
    this.#handOver(join(path, 'password'));
  }

  get initialised(): boolean {
    return fs.existsSync(this.#data);
  }

  /** Builds the database aside and renames it into place: an interrupted or rival first run leaves no half of one. */
  async initialise(binaries: string): Promise<void> {
    this.#removeAbandonedDrafts();
    const draft = fs.mkdtempSync(join(this.path, `draft-${process.pid}-`));
    try {
      this.#handOver(draft);
      const initdb = this.#run(join(binaries, 'bin', 'initdb'), [
        `--pgdata=${this.#seenByServer(basename(draft))}`,
        `--pwfile=${this.#seenByServer('password')}`,
        `--username=${DATABASE_USER}`,
        ...'--auth=scram-sha-256 --encoding=UTF8 --locale=C --no-sync --no-instructions'.split(' '),
      ]);
      await once(initdb, 'exit');
      if (initdb.exitCode !== 0) throw this.failure('could not be set up');
      fs.renameSync(draft, this.#data);
    } catch (error) {
      if (!this.initialised) throw error;
    } finally {
      fs.rmSync(draft, { recursive: true, force: true });
    }
  }

  startServer(binaries: string, port: number): ChildProcess {
    const settings = Object.entries({ ...SETTINGS, port }).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
    rotate(this.logPath);
    return this.#run(join(binaries, 'bin', 'postgres'), ['-D', this.#seenByServer('data'), ...settings]);
  }

  /** The live server, if there is one. */
  postmaster(): Postmaster | undefined {
    const lockFile = join(this.#data, 'postmaster.pid');
    const text = readIfThere(lockFile);
    // The lines are listed in PostgreSQL's src/include/utils/pidfile.h.
    const [pid, , , port, , , , status] = text.split('\n');
    if (!(Number(pid) > 0) || !isAlive(Number(pid))) return undefined;
    if (isPostgres(Number(pid))) return { pid: Number(pid), port: Number(port), ready: status?.trim() === 'ready' };
    // After a reboot the id may be another program's, and PostgreSQL would take the lock for held.
    if (readIfThere(lockFile) === text) fs.rmSync(lockFile, { force: true });
    return undefined;
  }

  /** The folder of the binaries that the last server was started from. */
  lastBinaries(): string | undefined {
    return /^(.+)\/bin\/postgres /.exec(readIfThere(join(this.#data, 'postmaster.opts')))?.[1];
  }

  failure(what: string): UserError {
    const lastWords = readIfThere(this.logPath).trim().split('\n').slice(-4).join('\n  ');
    return new UserError(
      `The embedded database ${what}. ${this.logPath} ends with:\n  ${lastWords}\n` +
        'Check the free space there, or set DIALTRACE_HOME to another folder on a local disk.',
    );
  }

  /**
   * Another account cannot pass through a 0700 home to get here. It inherits this folder open, as descriptor 3,
   * and Linux resolves a path through that with no regard to the folders above.
   */
  #seenByServer(name: string): string {
    const byDescriptor = this.account.uid !== undefined && process.platform === 'linux';
    return join(byDescriptor ? '/proc/self/fd/3' : this.path, name);
  }

  #run(program: string, args: string[]): ChildProcess {
    const log = fs.openSync(this.logPath, 'a', 0o600);
    const folder = fs.openSync(this.path, 'r');
    try {
      return spawn(program, args, {
        ...this.account,
        cwd: '/',
        // A session of its own is deaf to the terminal's Ctrl-C.
        detached: true,
        // It outlives this command, and must not keep the command's secrets or heed its PG* variables.
        env: { PATH: '/usr/bin:/bin', LC_ALL: 'C', TZ: 'UTC' },
        stdio: ['ignore', log, log, folder],
      });
    } finally {
      fs.closeSync(log);
      fs.closeSync(folder);
    }
  }

  #handOver(path: string): void {
    const { uid, gid } = this.account;
    if (uid !== undefined && gid !== undefined) fs.lchownSync(path, uid, gid);
  }

  #removeAbandonedDrafts(): void {
    for (const name of fs.readdirSync(this.path)) {
      const owner = /^draft-(\d+)-/.exec(name)?.[1];
      if (owner === undefined || isAlive(Number(owner))) continue;
      try {
        fs.rmSync(join(this.path, name), { recursive: true, force: true });
      } catch {
        // The killed command's initdb is still writing there. The draft is in nobody's way.
      }
    }
  }
}

function readIfThere(path: string): string {
  try {
    return fs.readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

function isPostgres(pid: number): boolean {
  return process.platform !== 'linux' || /^\d+ \(postgres\) [^Z]/.test(readIfThere(`/proc/${pid}/stat`));
}
