import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { afterAll, describe, expect, it } from 'vitest';
import { serverAccount } from './account.js';
import { joinEmbeddedPostgres } from './embedded-postgres.js';

// mkdtemp makes a 0700 folder, which the server's account cannot enter when the tests run as root.
const home = mkdtempSync(join(tmpdir(), 'dialtrace-test-'));
const path = join(home, 'postgres');
const lockFile = join(path, 'data', 'postmaster.pid');
const serverPid = () => Number.parseInt(readFileSync(lockFile, 'utf8'));

afterAll(() => rmSync(home, { recursive: true }));

async function query(url, sql) {
  const client = new pg.Client(url);
  try {
    await client.connect();
    return (await client.query(sql)).rows;
  } finally {
    await client.end();
  }
}

describe('the embedded database', { timeout: 90_000 }, () => {
  it('is shared by commands that start together on a first run, and stopped by the last to leave', async () => {
    const [first, last] = await Promise.all([joinEmbeddedPostgres(path), joinEmbeddedPostgres(path)]);
    expect(first.url).toBe(last.url);
    await first.leave();
    await query(last.url, 'CREATE TABLE kept AS SELECT 7 AS n');
    await last.leave();
    expect(existsSync(lockFile)).toBe(false);
  });

  it('listens on loopback only, and wants its password', async () => {
    const server = await joinEmbeddedPostgres(path);
    expect(await query(server.url, 'SHOW listen_addresses')).toEqual([{ listen_addresses: '127.0.0.1' }]);
    await expect(query(server.url.replace(/:\w+@/, ':wrong@'), 'SELECT 1')).rejects.toThrow('password');
    await server.leave();
  });

  it('serves a command that comes just as the last one leaves', async () => {
    let server = await joinEmbeddedPostgres(path);
    for (let round = 0; round < 3; round++) {
      [server] = await Promise.all([joinEmbeddedPostgres(path), server.leave()]);
      expect(await query(server.url, 'SELECT n FROM kept')).toEqual([{ n: 7 }]);
    }
    await server.leave();
  });

  it('comes back with its data after it was killed', async () => {
    const killed = await joinEmbeddedPostgres(path);
    process.kill(serverPid(), 'SIGKILL');
    const server = await joinEmbeddedPostgres(path);
    await killed.leave();
    expect(await query(server.url, 'SELECT n FROM kept')).toEqual([{ n: 7 }]);
    await server.leave();
  });

  it.runIf(process.platform === 'linux')('starts after a reboot gave its process id to another program', async () => {
    const stranger = spawn('sleep', ['60'], { ...serverAccount(), cwd: '/' });
    await once(stranger, 'spawn');
    writeFileSync(lockFile, `${stranger.pid}\n${path}\n0\n1\n\n127.0.0.1\n0 0\nready\n`);
    const server = await joinEmbeddedPostgres(path);
    await server.leave();
    expect([stranger.exitCode, stranger.signalCode]).toEqual([null, null]);
    stranger.kill();
  });
});
