import { setTimeout as delay } from 'node:timers/promises';
import { Queue, QueueEvents } from 'bullmq';
import { afterAll, beforeAll, expect, it, onTestFailed, onTestFinished, vi } from 'vitest';
import { JOB_NAMES } from '#libs/platform/queue/jobs';
import { CLUSTER_NAMESPACE } from '#libs/platform/queue/redis-backend';
import type { Ivr } from '#libs/simulator/ivr';
import { serveIvr } from '#libs/simulator/serve';
import { ensureModel } from '#libs/speech/open';
import { eventually, User } from '../cli/command.js';
import { Cluster, DIAL_TOKEN, Dialtrace } from '../cluster/cluster.js';
import { shapeOf } from '../cluster/shape.js';

const CONCURRENCY = 3;
/** Longer than this IVR keeps a caller who has fallen silent, which is all that frees a dead worker's calls. */
const LEASE_SECONDS = 30;

/** Its second menu is first heard after the fault, so every stage still has work to do then. */
const MUSEUM: Ivr = {
  start: 'main',
  manners: { timeoutMs: 3000, responseDelayMs: 100, tries: 2 },
  states: {
    main: { kind: 'menu', say: ['For tickets, press 1.', 'For the address, press 2.'], keys: { 1: 'tickets', 2: 'b' } },
    tickets: { kind: 'menu', say: ['For prices, press 1.', 'For refunds, press 2.'], keys: { 1: 'a', 2: 'cut' } },
    a: { kind: 'hangup', say: ['Children come in free. Goodbye.'] },
    b: { kind: 'hangup', say: ['We are on Green Street. Goodbye.'] },
    cut: { kind: 'hangup' },
  },
};

const cluster = new Cluster();
const user = new User();
let undisturbed: ReturnType<typeof shapeOf>;

beforeAll(async () => {
  await ensureModel();
  await cluster.start(['api', 'scheduler', 'scheduler', 'worker', 'worker', 'asr', 'graph'], {
    DIALTRACE_LEASE_SECONDS: `${LEASE_SECONDS}`,
    DIALTRACE_WORKER_CALLS: `${CONCURRENCY}`,
    DIALTRACE_LIMITS: `ivr@127.0.0.1=${CONCURRENCY}`,
  });
  const ivr = await serveIvr(MUSEUM);
  const command = crawl(ivr.target, 'undisturbed');
  expect(await command.exited, command.output).toBe(1);
  await ivr.close();
  undisturbed = shapeOf(user.map('undisturbed'));
  expect(undisturbed).toMatchObject({ complete: true, faults: ['disconnect at 1 2'] });
});

afterAll(() => Promise.all([cluster.stop(), user.leave()]));

function crawl(target: string, out: string, ...flags: string[]) {
  const usual = ['--server', cluster.url, '--keys', 'announced', '--concurrency', `${CONCURRENCY}`, '--out', out];
  return new Dialtrace(['crawl', target, ...usual, ...flags], { DIALTRACE_TOKEN: DIAL_TOKEN }, user.home);
}

const factsOf = (id: string) => cluster.query('SELECT body FROM "Fact" WHERE "crawlId" = $1 ORDER BY seq', [id]);
const workers = () => cluster.services.filter(({ name }) => name === 'worker');
const openCalls = (worker, id) =>
  worker.calls('Call begins', id).filter((c) => !worker.calls('Call over', id).includes(c));
const schedulerOf = (id: string) =>
  cluster.running('scheduler').find(({ log }) => log.some((line) => line.msg === 'Planning' && line.crawl === id))!;

/** Starts a crawl, and resolves once it has read the first menu and has more calls up. */
async function midCrawl() {
  const ivr = await serveIvr(MUSEUM);
  const out = `out-${ivr.port}`;
  const command = crawl(ivr.target, out);
  const since = new Date().toISOString();
  onTestFinished(() => Promise.all([command.end('SIGINT'), ivr.close()]).then(() => undefined));
  onTestFailed(() => {
    const lines = cluster.services.flatMap(({ log }) => log).filter(({ time }) => time > since);
    console.error(
      lines
        .map(({ time, ...line }) => `${time} ${JSON.stringify(line)}`)
        .sort()
        .join('\n'),
    );
  });
  await eventually(() => expect(ivr.bill.open).toBeGreaterThan(1));
  const [{ id }] = (await cluster.json(`/api/crawls?target=${ivr.target}`)).items;
  return { ivr, out, command, id, stored: await factsOf(id) };
}

/** @param abandoned Calls that were up on a worker when it was killed. */
async function expectUnharmed({ ivr, out, command, id, stored }, abandoned: string[] = []) {
  expect(await command.exited, command.output).toBe(1);
  expect(shapeOf(user.map(out)), command.output).toEqual(undisturbed);
  expect(ivr.bill.open).toBe(0);
  expect(ivr.bill.peak).toBeLessThanOrEqual(CONCURRENCY);
  expect((await factsOf(id)).slice(0, stored.length)).toEqual(stored);

  // Each call that the IVR took is one call in the log, with its recording.
  const placed = workers().flatMap((worker) => worker.calls('Call over', id));
  expect(new Set(placed).size).toBe(placed.length);
  expect(ivr.bill.calls).toBeGreaterThanOrEqual(placed.length);
  expect(ivr.bill.calls).toBeLessThanOrEqual(placed.length + abandoned.length);
  for (const call of placed) {
    const { audio, seconds } = await cluster.json(`/api/crawls/${id}/calls/${call}`);
    if (seconds > 0) expect((await cluster.request(`/api/crawls/${id}/${audio}`)).status, call).toBe(200);
  }
  const { cost, calls } = user.map(out);
  const failed = calls.filter(({ endedBy }) => endedBy === 'failure').length;
  console.info(`${cost.calls} calls (${failed} dropped), ${cost.callSeconds} call seconds, peak ${ivr.bill.peak}`);
}

it.each(['api', 'asr', 'graph'] as const)('kill -9 of the only %s, which is started again', async (name) => {
  const scene = await midCrawl();
  const [victim] = cluster.running(name);
  if (name === 'asr') await jobIsActive('read');
  await victim!.end('SIGKILL');
  await cluster.add(name).ready();
  await expectUnharmed(scene);
});

function jobIsActive(job: string) {
  const queue = new Queue(`${CLUSTER_NAMESPACE}-${job}`, { connection: { url: cluster.redis.url } });
  return vi.waitUntil(() => queue.getActiveCount(), { timeout: 120_000, interval: 20 }).finally(() => queue.close());
}

it('kill -9 of the scheduler that holds the crawl', async () => {
  const scene = await midCrawl();
  await schedulerOf(scene.id).end('SIGKILL');
  await expectUnharmed(scene);
  expect(schedulerOf(scene.id)).toBeDefined();
  await cluster.add('scheduler').ready();
});

it('a scheduler that freezes, and wakes when another has its crawl', async () => {
  const scene = await midCrawl();
  const frozen = schedulerOf(scene.id);
  frozen.signal('SIGSTOP');
  const other = cluster.running('scheduler').find((each) => each !== frozen)!;
  await eventually(() => expect(other.output).toContain(scene.id)).finally(() => frozen.signal('SIGCONT'));
  await expectUnharmed(scene);
  expect(frozen.log).not.toContainEqual(expect.objectContaining({ crawl: scene.id, msg: 'Crawl over' }));
});

it('kill -9 of a worker in mid-call', async () => {
  const scene = await midCrawl();
  const [victim] = cluster
    .running('worker')
    .sort((a, b) => openCalls(b, scene.id).length - openCalls(a, scene.id).length);
  await victim!.end('SIGKILL');
  const abandoned = openCalls(victim, scene.id);
  expect(abandoned).not.toEqual([]);
  await cluster.add('worker').ready();
  await expectUnharmed(scene, abandoned);
  for (const call of abandoned) {
    expect((await cluster.json(`/api/crawls/${scene.id}/calls/${call}`)).ending).toMatchObject({ cause: 'dropped' });
  }
});

it('SIGTERM to a worker, which finishes its calls and takes no more', async () => {
  const scene = await midCrawl();
  const leaving = cluster.running('worker').find((worker) => openCalls(worker, scene.id).length > 0)!;
  expect(await leaving.end('SIGTERM')).toBe(0);
  const afterwards = leaving.log.slice(leaving.log.findIndex(({ msg }) => msg === 'Stopping'));
  expect(afterwards.filter(({ msg }) => msg === 'Call over')).not.toEqual([]);
  expect(afterwards.filter(({ msg, by }) => msg === 'Call begins' || by === 'failure')).toEqual([]);
  await expectUnharmed(scene);
  await cluster.add('worker').ready();
});

it('Redis restarts empty', async () => {
  const scene = await midCrawl();
  await jobIsActive('read');
  await cluster.redis.stop();
  await delay(5000);
  await cluster.redis.start();
  await expectUnharmed(scene);
});

it.each([1, 40])('PostgreSQL restarts, and is away for %i s', async (seconds) => {
  const scene = await midCrawl();
  await cluster.postgres.stop();
  await delay(1000 * seconds);
  const [open, log] = [scene.ivr.bill.open, scene.ivr.bill.log.map(({ ended }) => ended?.by)];
  await cluster.postgres.start();
  if (seconds > LEASE_SECONDS) expect([open, log]).toEqual([0, expect.arrayContaining(['caller'])]);
  await expectUnharmed(scene);
});

it('S3 is away for 30 s', async () => {
  const scene = await midCrawl();
  cluster.s3.takeAway();
  await delay(30_000);
  const probes = await Promise.all(['worker', 'api'].map((name) => cluster.running(name)[0]!.probe('/readyz')));
  cluster.s3.bringBack();
  expect(probes.map(({ status }) => status)).toEqual([503, 200]);
  await expectUnharmed(scene);
});

it('every job is delivered twice', async () => {
  const repeated = new Set<string>();
  const options = { connection: { url: cluster.redis.url } };
  for (const name of JOB_NAMES) {
    const queue = new Queue(`${CLUSTER_NAMESPACE}-${name}`, options);
    const events = new QueueEvents(queue.name, options).on('waiting', async ({ jobId }) => {
      const job = await queue.getJob(jobId);
      if (!job?.deduplicationId) return;
      // Once beside the original, and once when that may be over.
      await Promise.all([0, 4000].map((ms) => queue.add(name, job.data, { delay: ms })));
      repeated.add(name);
    });
    await events.waitUntilReady();
    onTestFinished(() => events.close().then(() => queue.close()));
  }
  await expectUnharmed(await midCrawl());
  expect([...repeated]).toEqual(expect.arrayContaining(['walk', 'read', 'fold']));
});

it('Ctrl-C cancels the crawl on the server, and --resume takes it up there', async () => {
  const scene = await midCrawl();
  expect(await scene.command.end('SIGINT'), scene.command.output).toBe(3);
  expect(scene.ivr.bill.open).toBe(0);
  expect(user.map(scene.out)).toMatchObject({ complete: false, stoppedBy: 'It was cancelled.' });
  await expectUnharmed({ ...scene, command: crawl(scene.ivr.target, scene.out, '--resume') });
  expect(user.map(scene.out).crawl).toBe(scene.id);
});

it('two crawls of one target share its limit', async () => {
  const ivr = await serveIvr(MUSEUM);
  onTestFinished(() => ivr.close());
  const commands = ['one', 'other'].map((out) => crawl(ivr.target, out));
  expect(await Promise.all(commands.map(({ exited }) => exited))).toEqual([1, 1]);
  for (const out of ['one', 'other']) expect(shapeOf(user.map(out))).toEqual(undisturbed);
  expect(ivr.bill).toMatchObject({ open: 0, peak: CONCURRENCY });
});
