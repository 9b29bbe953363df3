import type { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Log } from '#libs/platform/log';
import { Metrics } from '#libs/platform/metrics';
import { Queues } from '#libs/platform/queue/queues';
import { CLUSTER_NAMESPACE, redisBackend } from '#libs/platform/queue/redis-backend';
import { eventually } from '../cli/command.js';
import { freePort, Process } from '../cluster/process.js';
import { peer } from '../peers/program.js';
import { launchOf, manifestOf, podOf, render, withRequired } from './chart.js';
import { makeSecrets, withEnvFile } from './compose.js';
import { hasTool, INSTALL_MS } from './tools.js';

const PAYLOADS = {
  walk: (n: number) => ({ crawl: 'c', call: `${n}` }),
  read: (n: number) => ({ crawl: 'c', run: [{ sound: `${n}`, pauseMs: 0 }] }),
};

describe.runIf(hasTool('helm') && peer('redis-server'))("the chart's KEDA triggers", { timeout: 180_000 }, () => {
  let server: Process;
  let manifests;
  let secrets;

  beforeAll(async () => {
    const port = await freePort();
    secrets = { ours: { ...(await withEnvFile(makeSecrets)), DIALTRACE_DATABASE_URL: 'unused' } };
    const settings = ['--bind', '127.0.0.1', '--port', `${port}`, '--requirepass', secrets.ours.REDIS_PASSWORD];
    server = new Process('redis-server', [...settings, '--save', '']);
    manifests = await render(
      withRequired({
        redis: { host: '127.0.0.1', port, database: 3 },
        worker: { calls: 5, autoscaling: { enabled: true } },
        asr: { autoscaling: { enabled: true, targetJobs: 2 } },
      }),
    );
    await eventually(() => expect(server.output).toContain('Ready to accept'));
  }, INSTALL_MS);

  afterAll(() => server?.end());

  /** As KEDA's redis scaler does, knowing only the manifests: a sorted set by its size, and a missing key as 0. */
  async function lengthAt({ type, metadata, authenticationRef }) {
    expect([type, metadata.enableTLS]).toEqual(['redis', 'false']);
    const authentication = manifests.find((each) => each.metadata.name === authenticationRef.name);
    const { name, key } = authentication.spec.secretTargetRef.find(({ parameter }) => parameter === 'password');
    const redis = new Redis(`redis://${metadata.address}/${metadata.databaseIndex}`, { password: secrets[name][key] });
    const isSorted = (await redis.type(metadata.listName)) === 'zset';
    return redis[isSorted ? 'zcard' : 'llen'](metadata.listName).finally(() => redis.disconnect());
  }

  async function viewOf(service: string) {
    const { scaleTargetRef, triggers, advanced } = manifestOf(manifests, 'ScaledObject', service).spec;
    expect(scaleTargetRef.name).toBe(manifestOf(manifests, 'Deployment', service).metadata.name);
    const lengths: Record<string, number> = {};
    for (const trigger of triggers) lengths[trigger.name] = await lengthAt(trigger);
    const { formula, target } = advanced.scalingModifiers;
    const jobs = formula.split(' + ').reduce((sum: number, name: string) => sum + lengths[name]!, 0);
    return { ...lengths, pods: Math.ceil(jobs / Number(target)) };
  }

  it.each([
    { service: 'worker', job: 'walk', other: 'asr', pods: { waiting: 2, all: 3, active: 2 } },
    { service: 'asr', job: 'read', other: 'worker', pods: { waiting: 4, all: 5, active: 3 } },
  ] as const)('count the waiting, prioritised and active jobs of $service', async ({ service, job, other, pods }) => {
    const url = launchOf(podOf(manifests, service).containers[0], secrets).env.DIALTRACE_REDIS_URL!;
    const backend = redisBackend(url, () => undefined);
    const queues = new Queues(backend, CLUSTER_NAMESPACE, new Log(undefined), new Metrics());
    const finishers: (() => void)[] = [];
    const finish = () => finishers.splice(0).forEach((each) => each());
    onTestFinished(() => (finish(), queues.close()));
    await eventually(() => backend.ping());

    for (let n = 0; n < 8; n++) await queues.add(job, PAYLOADS[job](n));
    expect(await viewOf(service)).toEqual({ waiting: 8, prioritised: 0, active: 0, pods: pods.waiting });

    // No job of ours has a priority today. One that had would be kept under a key of its own.
    const queue = backend.queue(`${CLUSTER_NAMESPACE}-${job}`) as Queue;
    for (const n of [8, 9]) await queue.add(job, PAYLOADS[job](n), { priority: 1 });
    await queue.close();
    queues.handle(job, 5, () => new Promise((resolve) => finishers.push(resolve)));
    await queues.start([job]);
    await eventually(() => expect(finishers).toHaveLength(5));
    expect(await viewOf(service)).toEqual({ waiting: 3, prioritised: 2, active: 5, pods: pods.all });
    expect(await viewOf(other)).toMatchObject({ pods: 0 });

    finish();
    await eventually(() => expect(finishers).toHaveLength(5));
    expect(await viewOf(service)).toEqual({ waiting: 0, prioritised: 0, active: 5, pods: pods.active });

    finish();
    await eventually(async () => expect(await viewOf(service)).toMatchObject({ pods: 0 }));
  });
});
