import { mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { openEmbeddedPlatform, type Platform } from './platform.js';

const home = mkdtempSync(join(tmpdir(), 'dialtrace-test-'));
const patiently = { timeout: 20_000 };
let one: Platform;
let other: Platform;

beforeAll(async () => {
  [one, other] = await Promise.all([openEmbeddedPlatform(home), openEmbeddedPlatform(home)]);
}, 90_000);

afterAll(async () => {
  await Promise.all([one.close(), other.close()]);
  rmSync(home, { recursive: true });
}, 90_000);

const newCrawl = async () => (await one.crawls.create('sip:ivr@127.0.0.1', {}, { answers: {} })).id;

function follow(platform, crawl) {
  const seen = [];
  return { seen, follower: platform.facts.follow(crawl, (bodies) => seen.push(...bodies)) };
}

describe('the log of a crawl', () => {
  it('shows every reader the same facts in the same order, once each, when two commands append them all', async () => {
    const crawl = await newCrawl();
    const readers = [follow(one, crawl), follow(other, crawl)];
    const numbers = Array.from({ length: 100 }, (_, n) => n);
    const stored = await Promise.all(
      numbers.flatMap((n) => [one, other].map(({ facts }) => facts.append(crawl, { key: `${n}`, type: 't', body: n }))),
    );
    await Promise.all(readers.map(({ follower }) => follower.catchUp()));
    expect(stored.filter(Boolean)).toHaveLength(100);
    expect(readers[0].seen).toEqual(readers[1].seen);
    expect(readers[0].seen.toSorted((a, b) => a - b)).toEqual(numbers);
  });

  it('reaches a reader who does not ask, and no reader of another crawl', async () => {
    const crawl = await newCrawl();
    const [near, far] = [follow(other, crawl), follow(other, await newCrawl())];
    await one.facts.append(crawl, { key: 'a', type: 't', body: 'news' });
    await vi.waitFor(() => expect(near.seen).toEqual(['news']), patiently);
    await far.follower.catchUp();
    expect(far.seen).toEqual([]);
  });

  it('keeps any text as it was', async () => {
    const text = 'nul \0, half a pair \ud800, \'); DROP TABLE "Fact"; -- é 😀';
    const { id } = await one.crawls.create('sip:ivr@127.0.0.1', { text }, { answers: {} });
    await one.facts.append(id, { key: text, type: 't', body: { text } });
    const { seen, follower } = follow(other, id);
    await follower.catchUp();
    expect(seen).toEqual([{ text }]);
    expect((await other.crawls.find(id)).settings).toEqual({ text });
  });

  it('refuses a fact of a crawl that does not exist', async () => {
    await expect(one.facts.append('none', { key: 'a', type: 't', body: 1 })).rejects.toThrow('no crawl none');
  });
});

describe('a stored crawl', () => {
  it('gives its secrets back to another command, and keeps them out of the log', async () => {
    const secrets = { answers: { pin: '73914#' }, password: 'open sesame' };
    const { id } = await one.crawls.create('sip:ivr@127.0.0.1', {}, secrets);
    expect(await other.crawls.secrets(id)).toEqual(secrets);
    other.log.error('Keyed 73914', new Error('refused open sesame'), { keys: '73914#' });
    const log = readFileSync(join(home, 'dialtrace.log'), 'utf8');
    expect(log).toContain('Keyed [hidden]');
    expect(log).not.toMatch(/73914#|Keyed 73914|open sesame/);
    expect(statSync(join(home, 'secret.key')).mode & 0o777).toBe(0o600);
  });

  it('is run by one command at a time', async () => {
    const crawl = await newCrawl();
    const release = await one.crawls.claim(crawl);
    await expect(other.crawls.claim(crawl)).rejects.toThrow('still running in another command');
    await release();
    await vi.waitFor(async () => (await other.crawls.claim(crawl))(), patiently);
  });
});

describe('queues', () => {
  it('do not start while a job has no handler', async () => {
    await expect(one.queues.start(['read'])).rejects.toThrow('"read" has no handler');
  });

  it("never hand a command another command's jobs", async () => {
    const taken = [];
    one.queues.handle('walk', 1, async ({ call }) => void taken.push(call));
    await one.queues.start(['walk']);
    await other.queues.add('walk', { crawl: 'c', call: 'theirs' });
    await one.queues.add('walk', { crawl: 'c', call: 'ours' });
    await vi.waitFor(() => expect(taken).toEqual(['ours']), patiently);
  });

  it('run a job once more, and not at once, when it is asked for again while it runs', async () => {
    const finishers = [];
    one.queues.handle('plan', 4, () => new Promise((resolve) => finishers.push(resolve)));
    await one.queues.start(['plan']);
    await one.queues.add('plan', { crawl: 'c' });
    await vi.waitFor(() => expect(finishers).toHaveLength(1), patiently);
    for (let n = 0; n < 5; n++) await one.queues.add('plan', { crawl: 'c' });
    expect(finishers).toHaveLength(1);
    finishers[0]();
    await vi.waitFor(() => expect(finishers).toHaveLength(2), patiently);
    finishers[1]();
  });

  it('tell of a job that throws', async () => {
    const failures = [];
    one.queues.onFailure((failure) => failures.push(failure));
    one.queues.handle('fold', 1, () => Promise.reject(new Error('disk full')));
    await one.queues.start(['fold']);
    await one.queues.add('fold', { crawl: 'c' });
    await vi.waitFor(
      () => expect(failures).toMatchObject([{ job: 'fold', error: { message: 'disk full' } }]),
      patiently,
    );
  });
});

describe('object storage', () => {
  it('returns what was put, and nothing for what was not', async () => {
    await one.storage.put('c/sounds/s1.wav', Uint8Array.of(1, 2));
    expect([...(await other.storage.get('c/sounds/s1.wav'))]).toEqual([1, 2]);
    expect(await other.storage.get('c/sounds/s2.wav')).toBeUndefined();
  });

  it.each(['../secret.key', '/a', 'a//b', ''])('refuses the key %j', async (key) => {
    await expect(one.storage.get(key)).rejects.toThrow('not an object key');
  });
});

describe('channels', () => {
  const holder = (worker: string, leaseSeconds = 600) => ({ worker, leaseSeconds });
  const many = (count: number, job: string, limits) =>
    Promise.all(
      Array.from({ length: count }, (_, n) =>
        (n % 2 ? one : other).channels.admit({ job: `${job}${n % 3}`, call: `c${n}` }, holder(`w${n % 2}`), limits),
      ),
    );

  it('never outnumber a limit, whichever workers and jobs ask at once', async () => {
    const limits = [
      { scope: 'target', calls: 9, perSecond: 1000 },
      { scope: 'trunk', calls: 5, perSecond: 1000 },
    ];
    const admissions = await many(24, 'crowd', limits);
    expect(admissions.filter(({ is }) => is === 'admitted')).toHaveLength(5);
    const n = admissions.findIndex(({ is }) => is === 'admitted');
    await one.channels.release({ job: `crowd${n % 3}`, call: `c${n}` }, holder(`w${n % 2}`));
    expect((await many(4, 'late', limits)).filter(({ is }) => is === 'admitted')).toHaveLength(1);
  });

  it('are given turns that keep to the calls per second', async () => {
    const startMs = performance.now();
    const admitted = (await many(12, 'hurry', [{ scope: 'paced', calls: 99, perSecond: 2 }])).flatMap((admission) =>
      admission.is === 'admitted' ? admission.waitMs : [],
    );
    const spanMs = performance.now() - startMs + Math.max(...admitted);
    expect(admitted.length).toBeGreaterThanOrEqual(5);
    expect(spanMs).toBeGreaterThanOrEqual(500 * (admitted.length - 1) - 1);
  });

  it('belong to one worker, until its lease lapses', async () => {
    const id = { job: 'lease', call: 'c' };
    expect(await one.channels.admit(id, holder('first'), [])).toMatchObject({ is: 'admitted' });
    await other.channels.release(id, holder('second'));
    expect(await other.channels.admit(id, holder('second'), [])).toEqual({ is: 'taken' });
    expect(await other.channels.held('lease')).toEqual(new Set(['c']));
    await one.channels.renew([id], holder('first', -1));
    expect(await other.channels.held('lease')).toEqual(new Set());
    expect(await other.channels.admit(id, holder('second'), [])).toMatchObject({ is: 'admitted' });
  });
});

describe('schedulers', () => {
  it("hold a crawl one at a time, cannot write once they have let go, and leave a command's crawl alone", async () => {
    const [{ id }, command] = [
      await one.crawls.create('sip:ivr@127.0.0.1', {}, { answers: {} }, true),
      await newCrawl(),
    ];
    expect(await one.planners.vacant()).toEqual([id]);
    expect(await one.planners.vacant()).not.toContain(command);
    const taken = await Promise.all([one.planners.take(id, 'a'), other.planners.take(id, 'b')]);
    expect(taken.filter(Boolean)).toHaveLength(1);
    const [winner, loser] = taken[0] ? ['a', 'b'] : ['b', 'a'];
    await one.planners.giveUp([id], winner);
    expect(await one.planners.take(id, loser)).toBe(true);
    await expect(one.facts.append(id, { key: 'w', type: 't', body: 1 }, winner)).rejects.toThrow('this scheduler');
    await one.crawls.end(id, 'complete', undefined, winner);
    expect(await one.crawls.summary(id)).toMatchObject({ status: 'running', factCount: 0 });
  });
});

describe('retention', () => {
  it("takes a server's old audio, then its old crawls, and nothing that is running or a command's", async () => {
    const create = async (served: boolean) => (await one.crawls.create('sip:a@b', {}, { answers: {} }, served)).id;
    const ids = [await create(true), await create(true), await create(false)];
    for (const id of ids) await one.storage.put(`${id}/calls/c.wav`, Uint8Array.of(1));
    for (const id of [ids[0], ids[2]]) await one.crawls.end(id, 'complete');
    async function leftAfter(days: number, retention = { audio: 30, crawls: 365 }) {
      await one.retention.enforce(retention, Date.now() + days * 86_400_000);
      const left = async (id) => [await one.crawls.find(id), await one.storage.get(`${id}/calls/c.wav`)];
      return (await Promise.all(ids.map(left))).map((parts) => parts.filter(Boolean).length);
    }
    expect(await leftAfter(9999, { audio: 0, crawls: 0 })).toEqual([2, 2, 2]);
    expect(await leftAfter(29)).toEqual([2, 2, 2]);
    expect(await leftAfter(31)).toEqual([1, 2, 2]);
    expect(await leftAfter(366)).toEqual([0, 2, 2]);
  });
});
