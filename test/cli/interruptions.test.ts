import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { serveIvr } from '#libs/simulator/serve';
import { ensureModel } from '#libs/speech/open';
import { eventually, User } from './command.js';
import { edgesOf, LIBRARY } from './small-ivrs.js';

beforeAll(() => ensureModel());

function newUser() {
  const user = new User();
  onTestFinished(() => user.leave());
  return user;
}

async function newIvr() {
  const ivr = await serveIvr(LIBRARY);
  onTestFinished(() => ivr.close());
  return ivr;
}

it('Ctrl-C hangs up every call and writes the partial map, while a second command goes on undisturbed', async () => {
  const user = newUser();
  const [one, other] = [await newIvr(), await newIvr()];
  const stopped = user.start(['crawl', one.target, '--out', 'stopped']);
  const going = user.start(['crawl', other.target, '--keys', 'announced', '--out', 'going']);
  await eventually(() => expect(stopped.output()).toContain('menu at the start'));
  await eventually(() => expect(one.bill.open).toBeGreaterThan(1));

  stopped.signal('SIGINT');
  const { status, output } = await stopped.ended;
  expect(status, output).toBe(3);
  expect(one.bill.open).toBe(0);
  expect(user.map('stopped')).toMatchObject({ complete: false, stoppedBy: expect.stringContaining('interrupted') });
  expect(user.map('stopped').nodes).toContainEqual(expect.objectContaining({ kind: 'menu' }));

  expect((await going.ended).status, going.output()).toBe(0);
  expect(edgesOf(user.map('going'))).toEqual(expect.arrayContaining(['menu 1 hangup', 'menu 2 hangup']));
  expect(other.bill.calls).toBe(user.map('going').cost.calls);
  expect(user.database()).toBeUndefined();
});

it('after kill -9, --resume adopts the database and goes on without repeating finished calls', async () => {
  const user = newUser();
  const ivr = await newIvr();
  const killed = user.start(['crawl', ivr.target, '--keys', 'announced', '--concurrency', '1']);
  await eventually(() => expect(ivr.bill.calls).toBe(1));
  const rival = await user.run(['crawl', ivr.target, '--resume']);
  expect(rival).toMatchObject({ status: 2, output: expect.stringContaining('still running in another command') });
  await eventually(() => expect(ivr.bill.calls).toBe(2));
  killed.signal('SIGKILL');
  await killed.ended;
  expect(user.database()).toBeDefined();
  const log = readFileSync(join(user.stored, 'dialtrace.log'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const finished = log.find(({ msg }) => msg === 'Call over').call;

  const { status, output } = await user.run(['crawl', ivr.target, '--resume']);
  expect(status, output).toBe(0);
  const map = user.map();
  expect(map.complete).toBe(true);
  expect(edgesOf(map)).toEqual(expect.arrayContaining(['menu 1 hangup', 'menu 2 hangup']));
  expect(map.calls[0]).toMatchObject({ id: finished, endedBy: expect.not.stringMatching('failure') });
  // The first call sat out the menu's timeout, so no other has to.
  expect(map.calls.filter(({ inputs }) => inputs.includes('timeout')).map(({ id }) => id)).toEqual([finished]);
  expect(user.database()).toBeUndefined();
});
