// What each process of a cluster spends on a call, while it crawls the practice IVR over and over. Linux only.
// `npm run bench sizing [crawls at once...]`. It counts CPU time, which a busy machine changes less than the time taken.
import { randomBytes } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Client } from 'minio';
import pg from 'pg';
import type { IvrMap } from '#libs/map/format';
import { SERVICE_NAMES } from '#libs/platform/service/environment';
import { PRACTICE_IVR } from '#libs/simulator/practice';
import { serveIvr } from '#libs/simulator/serve';
import { ensureModel } from '#libs/speech/open';
import { Process } from '../test/cluster/process.js';
import { PostgresServer, RedisServer, S3Server } from '../test/cluster/stores.js';

const MAIN = fileURLToPath(new URL('../dist/apps/cli/main.js', import.meta.url));
const LOADS = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1, 6];
/** More than one crawl of so small an IVR has work for. */
const CONCURRENCY = 100;
/** The first calls are few and wait for their words. They are left out. */
const RAMP_MS = 140_000;
/** Several times the length of a call. */
const MEASURED_MS = 60_000;
const SAMPLE_MS = 100;
const IDLE_MS = 5000;
/** The kernel's unit of CPU time. */
const TICK_MS = 10;
/** A sound is stored as 16 bits at 8 kHz. */
const SOUND_BYTES_PER_SECOND = 16_000;

interface Usage {
  cpuMs: number;
  mainThreadMs: number;
  megabytes: number;
}

/** Empty for a process that has ended. */
function proc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}

const statOf = (path: string): number[] =>
  proc(`${path}/stat`)
    .replace(/^.*\) /, '')
    .split(' ')
    .map(Number);
const sum = (numbers: number[]): number => numbers.reduce((a, b) => a + b, 0);

function childrenOf(pid: number): number[] {
  return readdirSync('/proc')
    .map(Number)
    .filter((each) => each > 0 && statOf(`${each}`)[1] === pid);
}

/** With its children, living and dead. */
function usageOf(pid: number): Usage {
  const family = [pid, ...childrenOf(pid)];
  return {
    cpuMs: TICK_MS * sum(family.flatMap((each) => statOf(`${each}`).slice(11, 15))),
    mainThreadMs: TICK_MS * sum(statOf(`${pid}/task/${pid}`).slice(11, 13)),
    megabytes: sum(family.map((each) => Number(/VmRSS:\s*(\d+)/.exec(proc(`${each}/status`))?.[1] ?? 0))) / 1024,
  };
}

/** What each process spends on `work`, and the most memory that it has. */
async function usageDuring(pids: Map<string, number>, work: Promise<unknown>): Promise<Map<string, Usage>> {
  const watched = [...pids].map(([name, pid]) => ({ name, pid, before: usageOf(pid), peak: 0 }));
  const look = (): void => watched.forEach((each) => (each.peak = Math.max(each.peak, usageOf(each.pid).megabytes)));
  const timer = setInterval(look, 2000);
  await work.finally(() => clearInterval(timer));
  return new Map(
    watched.map(({ name, pid, before, peak }) => {
      const { cpuMs, mainThreadMs } = usageOf(pid);
      return [name, { cpuMs: cpuMs - before.cpuMs, mainThreadMs: mainThreadMs - before.mainThreadMs, megabytes: peak }];
    }),
  );
}

/** The call seconds that the IVR serves in `ms`. */
async function callSecondsOf(bill: { open: number }, ms: number): Promise<number> {
  let [seconds, atMs] = [0, performance.now()];
  for (const endMs = atMs + ms; atMs < endMs; atMs = performance.now()) {
    await sleep(SAMPLE_MS);
    seconds += (bill.open * (performance.now() - atMs)) / 1000;
  }
  return seconds;
}

function print(usages: Map<string, Usage>, seconds: number, unit: string): void {
  const rows = [...usages].map(([name, { cpuMs, mainThreadMs, megabytes }]) => [
    name,
    {
      [`CPU ms for each ${unit}`]: Number((cpuMs / seconds).toFixed(2)),
      'on the main thread': Number((mainThreadMs / seconds).toFixed(2)),
      'peak MB': Math.round(megabytes),
    },
  ]);
  console.table(Object.fromEntries(rows));
}

async function pidWhenReady(service: Process): Promise<number> {
  while (!service.output.includes('"Ready"')) {
    if (!service.isRunning) throw new Error(service.output);
    await sleep(100);
  }
  return Number(/"pid":(\d+)/.exec(service.output)?.[1]);
}

/** Gives the crawl's id. */
async function post(url: string, body: object): Promise<string> {
  const headers = { 'content-type': 'application/json' };
  const reply = await fetch(url, { method: 'POST', headers, body: JSON.stringify(body) });
  if (!reply.ok) throw new Error(await reply.text());
  return ((await reply.json()) as { id: string }).id;
}

async function databaseOf(url: string): Promise<{ facts: number; bytes: number }> {
  const client = new pg.Client(url);
  await client.connect();
  const sql = `SELECT count(*)::int AS facts, pg_total_relation_size('"Fact"')::float AS bytes FROM "Fact"`;
  const { rows } = await client.query<{ facts: number; bytes: number }>(sql).finally(() => client.end());
  return rows[0]!;
}

async function storedBytes(url: string, prefix: string): Promise<number> {
  const { hostname: endPoint, port } = new URL(url);
  const client = new Client({ endPoint, port: Number(port), useSSL: false, accessKey: 'bench', secretKey: 'bench' });
  const objects = (await client.listObjectsV2('dialtrace', prefix, true).toArray()) as { size: number }[];
  return sum(objects.map(({ size }) => size));
}

/** Each load has a cluster of its own, so that no memory is left over from the one before. */
async function measure(count: number): Promise<void> {
  const concurrency = count * CONCURRENCY;
  const folder = mkdtempSync(join(tmpdir(), 'dialtrace-bench-'));
  const [redis, postgres, s3] = [new RedisServer(), new PostgresServer(join(folder, 'postgres')), new S3Server()];
  const services = new Map<string, Process>();
  const ivr = await serveIvr(PRACTICE_IVR);
  try {
    await Promise.all([redis.start(), postgres.start(), s3.start()]);
    const env = {
      HOME: process.env.HOME,
      XDG_CACHE_HOME: process.env.XDG_CACHE_HOME,
      ORT_DISABLE_TELEMETRY: '1',
      DIALTRACE_DATABASE_URL: postgres.url,
      DIALTRACE_REDIS_URL: redis.url,
      DIALTRACE_S3_URL: s3.url,
      DIALTRACE_S3_ACCESS_KEY: 'bench',
      DIALTRACE_S3_SECRET_KEY: 'bench',
      DIALTRACE_SECRET_KEY: randomBytes(32).toString('hex'),
      DIALTRACE_OPS_PORT: '0',
      DIALTRACE_PORT: '0',
      DIALTRACE_ALLOWED_TARGETS: ivr.target,
      DIALTRACE_LIMITS: `*@*=${concurrency}/50 *=${concurrency}/50`,
    };
    const start = (name: string, calls: number): Process =>
      new Process(process.execPath, [MAIN, 'service', name], { env: { ...env, DIALTRACE_WORKER_CALLS: `${calls}` } });
    for (const name of SERVICE_NAMES) services.set(name, start(name, concurrency));
    // It shows what a worker pays for the calls of others, whose facts it reads too.
    services.set('worker of one call', start('worker', 1));
    const pids = new Map<string, number>();
    for (const [name, service] of services) pids.set(name, await pidWhenReady(service));
    for (const pid of childrenOf(process.pid)) {
      const name = proc(`${pid}/comm`).trim();
      if (['postgres', 'redis-server'].includes(name)) pids.set(name, pid);
    }
    await sleep(IDLE_MS);
    console.log('\nIdle');
    print(await usageDuring(pids, sleep(IDLE_MS)), IDLE_MS / 1000, 'second');

    const crawls = `${/"url":"([^"]+)"/.exec(services.get('api')!.output)?.[1]}/api/crawls`;
    const budgets = { calls: 100_000, minutes: 100_000 };
    const request = { target: ivr.target, concurrency: CONCURRENCY, repeat: 100, budgets };
    const asrBefore = usageOf(pids.get('asr')!).cpuMs;
    const ids = await Promise.all(Array.from({ length: count }, () => post(crawls, request)));
    const watching = Promise.all(ids.map(async (id) => (await fetch(`${crawls}/${id}/events`)).text()));
    await sleep(RAMP_MS);
    const counting = callSecondsOf(ivr.bill, MEASURED_MS);
    const usages = await usageDuring(pids, counting);
    const atOnce = (await counting) / (MEASURED_MS / 1000);
    console.log(`${count} crawls: ${atOnce.toFixed(0)} calls at once on average, and ${ivr.bill.peak} at most`);
    print(usages, await counting, 'call second');

    await Promise.all(ids.map((id) => post(`${crawls}/${id}/cancel`, {})));
    await watching;
    const maps = await Promise.all(
      ids.map(async (id) => (await (await fetch(`${crawls}/${id}/map.json`)).json()) as IvrMap),
    );
    const callSeconds = sum(maps.map(({ cost }) => cost.callSeconds));
    console.log(
      `From start to end: ${sum(maps.map(({ cost }) => cost.calls))} calls, ${callSeconds.toFixed(0)} call seconds`,
    );
    const each = (amount: number): string => (amount / callSeconds).toFixed(2);
    const { facts, bytes } = await databaseOf(postgres.url);
    const audio = await storedBytes(s3.url, '');
    console.log(
      `For each call second: ${each(facts)} facts, ${each(bytes / 1000)} kB of them, ${each(audio / 1000)} kB in S3`,
    );
    const newSeconds =
      sum(await Promise.all(ids.map((id) => storedBytes(s3.url, `${id}/sounds/`)))) / SOUND_BYTES_PER_SECOND;
    const asrSeconds = (usageOf(pids.get('asr')!).cpuMs - asrBefore) / 1000;
    console.log(`asr: ${asrSeconds.toFixed(1)} CPU seconds for ${newSeconds.toFixed(0)} s of distinct speech`);
  } finally {
    await Promise.all([...services.values()].map((service) => service.end()));
    await Promise.all([ivr.close(), redis.stop(), postgres.remove(), s3.stop()]);
    rmSync(folder, { recursive: true });
  }
}

if (!LOADS.every((load) => Number.isInteger(load) && load > 0 && load <= 50)) {
  throw new Error('Give the crawls at once as whole numbers from 1 to 50.');
}
await ensureModel();
for (const load of LOADS) await measure(load);
