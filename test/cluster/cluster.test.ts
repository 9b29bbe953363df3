import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { decodeWav } from '#libs/audio/wav';
import { PRACTICE_IVR } from '#libs/simulator/practice';
import { serveIvr } from '#libs/simulator/serve';
import { ensureModel } from '#libs/speech/open';
import { eventually, User } from '../cli/command.js';
import { judge } from '../ivrs/judge.js';
import { PRACTICE_TRUTH } from '../ivrs/practice.js';
import { peer } from '../peers/program.js';
import { ScriptedPeer } from '../peers/scripted-peer.js';
import { Cluster, DIAL_TOKEN, Dialtrace, READ_TOKEN } from './cluster.js';
import { shapeOf } from './shape.js';

const PASSWORD = 'correct-horse-battery';
const ANSWER = '73914682';

describe.runIf(peer('redis-server') && peer('python3'))('a cluster, as docker-compose.yml starts it,', () => {
  const user = new User();
  let cluster: Cluster;
  let ivr;
  let remote;
  let embedded;
  let path: string;

  beforeAll(async () => {
    await ensureModel();
    cluster = new Cluster();
    cluster.dotEnv.DIALTRACE_LIMITS = 'ivr@127.0.0.1=16';
    // The embedded crawl has its own practice IVR. Both mostly wait, so they run side by side.
    embedded = new Dialtrace(['demo', '--out', 'embedded'], { DIALTRACE_HOME: user.stored }, user.home);
    [ivr] = await Promise.all([
      serveIvr(PRACTICE_IVR, { credentials: { user: 'tester', password: PASSWORD } }),
      cluster.start(['api', 'scheduler', 'scheduler', 'worker', 'worker', 'asr', 'graph'], {
        DIALTRACE_WORKER_CALLS: '10',
      }),
    ]);
    const flags = ['--server', cluster.url, '--concurrency', '30', '--user', 'tester', '--answer', `pin=${ANSWER}#`];
    const env = { DIALTRACE_TOKEN: DIAL_TOKEN, DIALTRACE_SIP_PASSWORD: PASSWORD };
    [remote] = await Promise.all([user.run(['crawl', ivr.target, ...flags], env), embedded.exited]);
    path = `/api/crawls/${(await cluster.json('/api/crawls')).items[0]?.id}`;
  });

  afterAll(async () => {
    await embedded?.end('SIGINT');
    await Promise.all([ivr?.close(), cluster?.stop(), user.leave()]);
  });

  async function allOf(list: string) {
    const items = [];
    for (let after = ''; ;) {
      const page = await cluster.json(`${list}?limit=2${after}`);
      expect(page.items.length).toBeLessThanOrEqual(2);
      items.push(...page.items);
      if (page.next === undefined) return items;
      after = `&after=${page.next}`;
    }
  }

  describe('crawls the practice IVR through --server', () => {
    it('to the same map and exit status as the embedded size', async () => {
      expect([remote.status, await embedded.exited], remote.output + embedded.output).toEqual([1, 1]);
      expect(judge(user.map(), PRACTICE_TRUTH), remote.output).toEqual([]);
      expect(shapeOf(user.map())).toEqual(shapeOf(user.map('embedded')));
    });

    it('with the same progress and files', () => {
      expect(remote.output).toMatch(/^\d+:\d\d menu at the start: .*bread[^]*✗ dead-end at \[4\][^]*Report: /im);
      const { nodes, findings } = user.map();
      const read = (file: string) => readFileSync(join(user.home, 'dialtrace-out', file));
      for (const { audio } of [nodes[0], findings[0].evidence[0]]) {
        expect(decodeWav(read(audio)).some((sample) => Math.abs(sample) > 1000)).toBe(true);
      }
      for (const file of ['report.html', 'map.mmd', 'map.dot']) expect(read(file).toString()).toMatch(/bread/i);
    });

    it("on both workers and one scheduler, within the operator's limit, and leaves no call open", () => {
      const { crawl, cost } = user.map();
      const placed = cluster.running('worker').map((worker) => worker.calls('Call over', crawl).length);
      expect(Math.min(...placed)).toBeGreaterThan(0);
      expect(ivr.bill).toMatchObject({ open: 0, calls: cost.calls });
      expect(ivr.bill.peak).toBeLessThanOrEqual(16);
      expect(remote.output).toContain('up to 16 calls at once');
      const ends = cluster.running('scheduler').flatMap(({ log }) => log.filter(({ msg }) => msg === 'Crawl over'));
      expect(ends).toMatchObject([{ crawl, is: 'finished' }]);
    });

    it('keeps its secrets out of the logs, the database and the API', async () => {
      const rows = await cluster.query('SELECT c::text FROM "Crawl" c UNION ALL SELECT f::text FROM "Fact" f');
      const texts = [JSON.stringify([rows, await cluster.json(path)]), ...cluster.services.map(({ output }) => output)];
      expect(texts[0]).toContain('tester');
      for (const secret of [PASSWORD, ANSWER, ...Object.values(cluster.dotEnv).filter((each) => each.length === 64)])
        expect(texts.join()).not.toContain(secret);
    });
  });

  describe('serves', () => {
    it('the map, the findings and the calls, page by page', async () => {
      const { findings, calls } = user.map();
      expect(await cluster.json(`${path}/map.json`)).toEqual(user.map());
      expect(await allOf(`${path}/findings`)).toEqual(findings);
      const listed = await allOf(`${path}/calls`);
      expect(new Set(listed.map(({ id }) => id))).toEqual(new Set(calls.map(({ id }) => id)));
      expect((await cluster.json(`${path}/calls/${listed[0].id}`)).steps[0].action.input).toBe('dial');
      expect(await (await cluster.request(`${path}/report.html`)).text()).toContain('id="recording-0"');
    });

    it("a call's recording, whole or by range", async () => {
      const [{ audio, seconds }] = (await cluster.json(`${path}/calls`)).items;
      const get = (range?: string) => cluster.request(`${path}/${audio}`, undefined, range ? { range } : {});
      const whole = Buffer.from(await (await get()).arrayBuffer());
      expect(decodeWav(whole).length / 8000).toBeCloseTo(seconds, 0);
      const part = await get('bytes=4000-4099');
      expect([part.status, part.headers.get('content-range')]).toEqual([206, `bytes 4000-4099/${whole.length}`]);
      expect(Buffer.from(await part.arrayBuffer())).toEqual(whole.subarray(4000, 4100));
      expect((await get(`bytes=${whole.length}-`)).status).toBe(416);
    });

    it('the events after the last one that a client saw', async () => {
      const idsAfter = async (id: string) => {
        const events = await (await cluster.request(`${path}/events`, undefined, { 'last-event-id': id })).text();
        expect(events).toMatch(/event: map\n.*\n\nevent: end\n.*"complete"/);
        return events.match(/(?<=^id: )\d+$/gm)!;
      };
      const all = await idsAfter('0');
      expect(all).toHaveLength(2 * ivr.bill.calls);
      expect(await idsAfter(all[2]!)).toEqual(all.slice(3));
    });

    it('probes and metrics from every service', async () => {
      for (const service of cluster.services) {
        expect((await service.probe('/healthz')).status).toBe(200);
        await eventually(async () => expect(await service.metric('dialtrace_dependency_up')).toBe(3));
        expect((await service.probe('/readyz')).status).toBe(200);
      }
      const [one, other] = await Promise.all(cluster.running('worker').map((w) => w.metric('dialtrace_calls_total')));
      expect(one! + other!).toBe(ivr.bill.calls);
    });
  });

  describe('guards', () => {
    it('every route against no token, a wrong one and a read-only one', async () => {
      const { paths } = await cluster.json('/openapi.json');
      const routes = Object.entries<object>({ ...paths, '/openapi.json': { get: {} } }).flatMap(([route, methods]) =>
        Object.keys(methods).map((method) => [method.toUpperCase(), route] as const),
      );
      expect(routes.length).toBeGreaterThan(14);
      const { crawl, calls, nodes } = user.map();
      const values = { crawl, call: calls[0].id, file: nodes[0].audio.replace('audio/', '') };
      for (const [method, route] of routes) {
        const statusWith = async (authorization?: string) => {
          const response = await fetch(cluster.url + route.replaceAll(/\{(\w+)\}/g, (_, name) => values[name]), {
            method,
            headers: { 'content-type': 'application/json', ...(authorization && { authorization }) },
            body: method === 'GET' ? undefined : JSON.stringify({ target: ivr.target }),
          });
          await response.arrayBuffer();
          return response.status;
        };
        const tokens = [undefined, `Bearer x${DIAL_TOKEN}`, `Bearer ${READ_TOKEN}`, `Basic ${btoa(`:${DIAL_TOKEN}`)}`];
        const stranger = /^\/(healthz|readyz)$/.test(route) ? 200 : 401;
        // Only a crawl exists here. A reader who asks for anything else gets in, and may be told that it is not there.
        const exists = !route.startsWith('/api/') || route.startsWith('/api/crawls');
        const reader = method === 'GET' ? expect.toBeOneOf(exists ? [200] : [200, 400, 404]) : 403;
        expect(await Promise.all(tokens.map(statusWith)), route).toEqual([stranger, stranger, reader, reader]);
      }
      expect((await cluster.json('/api/crawls')).items).toMatchObject([{ status: 'complete' }]);
    });

    it('a target that is not allowed, and one that a call is redirected to', async () => {
      const [first, allowed, barred] = [
        await ScriptedPeer.open(),
        await ScriptedPeer.open(),
        await ScriptedPeer.open(),
      ];
      const crawl = (target: string) =>
        user.run(['crawl', target, '--server', cluster.url, '--out', 'none'], { DIALTRACE_TOKEN: DIAL_TOKEN });
      const [direct, redirected] = [crawl(barred.uri('premium')), crawl(first.uri('ivr1'))];
      await eventually(() => expect(first.seen).not.toEqual([]));
      (await first.next('INVITE')).reply('302 Moved', { headers: [`Contact: <${allowed.uri('ivr2')}>`] });
      (await allowed.next('INVITE')).reply('302 Moved', { headers: [`Contact: <${barred.uri('premium')}>`] });
      expect(await direct).toMatchObject({ status: 2, output: expect.stringContaining('DIALTRACE_ALLOWED_TARGETS') });
      expect(await redirected).toMatchObject({ status: 2, output: expect.stringContaining('not an allowed target') });
      expect(barred.seen).toEqual([]);
    });
  });

  it('frees the memory of crawls that are over', async () => {
    for (const service of cluster.services) {
      await eventually(async () => expect(await service.metric('dialtrace_crawls_in_memory')).toBe(0));
    }
  });

  it('deletes audio past its retention, and keeps the map', async () => {
    const { crawl, nodes } = user.map();
    const objects = async () => (await fetch(`${cluster.s3.url}/dialtrace?list-type=2&prefix=${crawl}/`)).text();
    expect(await objects()).toContain('/calls/');
    await cluster.query(`UPDATE "Crawl" SET "endedAt" = now() - interval '31 days' WHERE id = $1`, [crawl]);
    const scheduler = cluster.add('scheduler');
    await eventually(() => expect(scheduler.output).toContain('past its retention'));
    expect(await objects()).not.toContain('.wav');
    expect((await cluster.request(`${path}/${nodes[0].audio}`)).status).toBe(410);
    expect((await cluster.request(`${path}/resume`, { target: ivr.target })).status).toBe(409);
    expect(await cluster.json(`${path}/map.json`)).toEqual(user.map());
  });

  it('ends every service cleanly on SIGTERM, having written only JSON lines', async () => {
    const statuses = await Promise.all(cluster.services.map((service) => service.end('SIGTERM')));
    expect(statuses).toEqual(cluster.services.map(() => 0));
    for (const { output, log, name } of cluster.services) {
      expect(log, output).toHaveLength(output.trimEnd().split('\n').length);
      expect(log.filter(({ level, service }) => level >= 50 || service !== name)).toEqual([]);
    }
  });
});
