import { beforeAll, describe, expect, it, onTestFailed, onTestFinished } from 'vitest';
import { decodeWav } from '#libs/audio/wav';
import { SERVICE_NAMES } from '#libs/platform/service/environment';
import type { Ivr } from '#libs/simulator/ivr';
import { serveIvr } from '#libs/simulator/serve';
import { ensureModel } from '#libs/speech/open';
import { eventually } from '../../cli/command.js';
import { edgesOf } from '../../cli/small-ivrs.js';
import { Cluster } from '../../cluster/cluster.js';
import { composeLaunch } from '../../cluster/compose-file.js';
import { Container, onLoopback } from '../../cluster/container.js';
import { freePort, Process } from '../../cluster/process.js';
import { StandIn } from '../../drachtio/stand-in.js';
import { peer } from '../../peers/program.js';
import { launchOf, podOf, render, withRequired } from '../chart.js';
import { composeServices } from '../compose.js';
import { hasTool } from '../tools.js';
import { startSeaweed } from './seaweed.js';

const KIOSK: Ivr = {
  start: 'main',
  manners: { timeoutMs: 3000, responseDelayMs: 100 },
  states: {
    main: { kind: 'menu', say: ['For opening hours, press 1.'], keys: { 1: 'hours' } },
    hours: { kind: 'hangup', say: ['We open at noon. Goodbye.'] },
  },
};

function forThisTest(cluster: Cluster) {
  onTestFailed(() => console.error(cluster.services.map(({ output }) => output).join('')));
  onTestFinished(() => cluster.stop());
  return cluster;
}

async function crawl(cluster: Cluster, request: object) {
  expect((await cluster.request('/api/crawls', request, { authorization: '' })).status).toBe(401);
  const { id } = await cluster.json('/api/crawls', request);
  await cluster.ended(id);
  const map = await cluster.json(`/api/crawls/${id}/map.json`);
  const wav = await cluster.request(`/api/crawls/${id}/${map.nodes[0].audio}`);
  expect(decodeWav(new Uint8Array(await wav.arrayBuffer())).some((sample) => sample > 1000)).toBe(true);
  return map;
}

async function expectCleanStop(containers: Container[]) {
  expect(await Promise.all(containers.map((each) => each.end('SIGTERM')))).toEqual(containers.map(() => 0));
}

describe.runIf(peer('redis-server') && peer('python3'))('the services', () => {
  beforeAll(() => ensureModel());

  it.runIf(hasTool('helm'))('of the rendered chart pass their probes, and map an IVR', async () => {
    const ivr = await serveIvr(KIOSK);
    onTestFinished(() => ivr.close());
    const values = { redis: { host: 'redis', database: 1 }, s3: { url: 'http://s3:8333' } };
    const manifests = await render(withRequired({ ...values, allowedTargets: [ivr.target] }));
    const containerOf = (name: string) => podOf(manifests, name).containers[0];
    const cluster = forThisTest(
      new Cluster((name, secrets) => {
        const DIALTRACE_DATABASE_URL = `postgresql://dialtrace:${secrets.POSTGRES_PASSWORD}@postgres:5432/dialtrace`;
        return launchOf(containerOf(name), { ours: { ...secrets, DIALTRACE_DATABASE_URL } });
      }),
    );
    await cluster.start([...SERVICE_NAMES]);
    for (const service of cluster.services) {
      const { startupProbe, livenessProbe, readinessProbe } = containerOf(service.name);
      for (const { httpGet } of [startupProbe, livenessProbe, readinessProbe]) {
        expect(httpGet.port).toBe('ops');
        await eventually(async () => expect((await service.probe(httpGet.path)).status).toBe(200));
      }
    }

    const map = await crawl(cluster, { target: ivr.target, keys: 'announced' });
    expect(map.complete).toBe(true);
    expect(edgesOf(map)).toContain('menu 1 hangup');
    expect(ivr.bill.open).toBe(0);
    await expectCleanStop(cluster.services);
  });

  // test/cluster starts this file too, but with moto, the built-in signalling and an IVR of its own.
  it.runIf(hasTool('docker-compose') && hasTool('weed'))(
    'of docker-compose.yml get healthy on SeaweedFS, and call its practice IVR through drachtio',
    async () => {
      const cluster = forThisTest(new Cluster());
      const { dotEnv, places } = cluster;
      delete dotEnv.DIALTRACE_DRACHTIO;
      delete dotEnv.DIALTRACE_ALLOWED_TARGETS;
      const secret = composeLaunch('drachtio', dotEnv).env.DRACHTIO_SECRET;
      const drachtio = await Object.assign(new StandIn(), { secret }).start();
      onTestFinished(() => drachtio.stop());
      const ivrPort = await freePort();
      Object.assign(places, {
        's3:8333': await startSeaweed(composeLaunch('s3', dotEnv)),
        'drachtio:9022': drachtio.hostPort,
        'ivr:5070': `127.0.0.1:${ivrPort}`,
        5070: `${ivrPort}`,
      });
      const ivr = new Container(composeLaunch('ivr', dotEnv), places);
      onTestFinished(() => ivr.end().then(() => undefined));
      await Promise.all([ivr.says('Answering'), cluster.start([...SERVICE_NAMES])]);
      const services = await composeServices(dotEnv);
      for (const { name, opsPort } of cluster.services) {
        const check = services[name].healthcheck.test.slice(2).map((each) => onLoopback(each, { 9464: `${opsPort}` }));
        await eventually(async () => expect(await new Process(process.execPath, check).exited).toBe(0));
      }
      expect((await fetch(`http://${places['s3:8333']}/dialtrace?list-type=2`)).status).toBe(403);

      const map = await crawl(cluster, { target: onLoopback('sip:practice@ivr:5070', places), budgets: { calls: 1 } });
      expect(JSON.stringify(map.nodes)).toMatch(/bread/i);
      await expectCleanStop([ivr, ...cluster.services]);
      expect(ivr.output).toContain('Took 1 call');
    },
  );
});
