import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, vi } from 'vitest';

const MAIN = fileURLToPath(new URL('../../dist/apps/cli/main.js', import.meta.url));

/** A user with a private (0700) HOME of their own, who shares only the model cache with whoever runs the tests. */
export class User {
  readonly home = mkdtempSync(join(tmpdir(), 'dialtrace-test-'));
  readonly stored = join(this.home, '.local/share/dialtrace');
  readonly #running = new Set<ReturnType<typeof spawn>>();

  /** Starts the built command as a shell does, in a process group of its own. */
  start(args: string[], env = {}) {
    const inherited = Object.entries(process.env).filter(
      ([name]) => !/^(DIALTRACE_|XDG_DATA_HOME|FORCE_COLOR)/.test(name),
    );
    const cache = process.env.XDG_CACHE_HOME || join(homedir(), '.cache');
    const child = spawn(process.execPath, [MAIN, ...args], {
      cwd: this.home,
      detached: true,
      env: { ...Object.fromEntries(inherited), HOME: this.home, XDG_CACHE_HOME: cache, CI: 'true', ...env },
    });
    this.#running.add(child);
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
    return {
      output: () => output,
      /** To the whole group, as a terminal does. */
      signal: (name) => process.kill(-child.pid!, name),
      ended: once(child, 'close').then(([status]) => {
        this.#running.delete(child);
        return { status, output };
      }),
    };
  }

  run(args: string[], env = {}) {
    return this.start(args, env).ended;
  }

  map(folder = 'dialtrace-out') {
    return JSON.parse(readFileSync(join(this.home, folder, 'map.json'), 'utf8'));
  }

  /** The process id of the embedded database, while it runs. */
  database() {
    const lockFile = join(this.stored, 'postgres/data/postmaster.pid');
    return existsSync(lockFile) ? Number.parseInt(readFileSync(lockFile, 'utf8')) : undefined;
  }

  filesHolding(text: string) {
    const files = readdirSync(this.home, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    return files.map((file) => join(file.parentPath, file.name)).filter((path) => readFileSync(path).includes(text));
  }

  async leave() {
    for (const child of this.#running) process.kill(-child.pid!, 'SIGKILL');
    const database = this.database();
    if (database) process.kill(database, 'SIGINT');
    await eventually(() => expect(this.database()).toBeUndefined());
    rmSync(this.home, { recursive: true });
  }
}

export const eventually = (check) => vi.waitFor(check, { timeout: 120_000, interval: 50 });
