import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { onTestFailed, onTestFinished } from 'vitest';
import { until } from '../peers/caller.js';
import { peer } from '../peers/program.js';

/** Below the ports that the system hands out and those of our own RTP, so that nothing takes one meanwhile. */
const FIRST_PORT = 3200;
const BLOCK_PORTS = 8;
/** Each of vitest's workers goes round blocks of its own. */
const WORKERS = 8;
const BLOCKS = 80;
let block = randomInt(BLOCKS);

/** These tests learn from /proc which ports are open, so they run on Linux only. */
export function stackProgram(name: string): string | undefined {
  return process.platform === 'linux' ? peer(name) : undefined;
}

function portsInUse(...tables: string[]): Set<number> {
  const files = tables.map((table) => `/proc/net/${table}`).filter(existsSync);
  const sockets = files.flatMap((file) => [...readFileSync(file, 'utf8').matchAll(/^ *\d+: \w+:(\w+)/gm)]);
  return new Set(sockets.map(([, port]) => parseInt(port!, 16)));
}

/** The first of eight free ports in a row, for programs that cannot be given port 0. */
export function freePorts(): number {
  const used = portsInUse('udp', 'udp6', 'tcp', 'tcp6');
  const worker = Number(process.env.VITEST_POOL_ID ?? 0) % WORKERS;
  for (let tried = 0; tried < BLOCKS; tried++) {
    const first = FIRST_PORT + BLOCK_PORTS * (WORKERS * (block++ % BLOCKS) + worker);
    if (Array.from({ length: BLOCK_PORTS }, (_, i) => first + i).every((port) => !used.has(port))) return first;
  }
  throw new Error('No block of ports is free.');
}

/** Runs a program, with whatever it forks, until the test ends. Resolves once it listens on `port`. */
export async function launch(program: string, args: string[], cwd: string, port: number) {
  const child = spawn(program, args, { cwd, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  const closed = once(child, 'close');
  const running = { output: '', exitCode: closed.then(([code]) => code as number | null) };
  const hasExited = () => child.exitCode !== null || child.signalCode !== null;
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (running.output += String(chunk)));
  onTestFailed(() => console.error(`${program} said:\n${running.output}`));
  onTestFinished(async () => {
    if (!hasExited()) process.kill(-child.pid!, 'SIGKILL');
    await closed;
  });
  await until(() => {
    if (hasExited()) throw new Error(`${program} did not start.`);
    return portsInUse('udp', 'tcp').has(port);
  });
  return running;
}
