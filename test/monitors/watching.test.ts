import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { diffSchema, monitorDetailSchema, overviewSchema } from '#apps/api/monitors/schemas';
import type { Ivr } from '#libs/simulator/ivr';
import { type ServedIvr, serveIvr } from '#libs/simulator/serve';
import { ensureModel } from '#libs/speech/open';
import { eventually, User } from '../cli/command.js';
import { httpReceiver, mailReceiver } from './receivers.js';
import { Server } from './server.js';

const SECRET = randomBytes(32).toString('base64');
const NEVER = '0 0 29 2 *';
const saying = (words: string): Ivr => ({ start: 'only', states: { only: { kind: 'hangup', say: [words] } } });
const [WELL, BROKEN] = [saying('We open at noon. Goodbye.'), saying('The system is down. Goodbye.')];

const user = new User();
const hook = await httpReceiver();
const smtp = await mailReceiver();
const ivrs = new Map<string, ServedIvr>();
let server: Server;
let restarted: () => void;
const afterRestart = new Promise<void>((resolve) => (restarted = resolve));

/** Each has a port of its own, which it keeps when it is changed. */
async function play(name: string, ivr: Ivr): Promise<string> {
  const old = ivrs.get(name);
  await old?.close();
  const served = await serveIvr(ivr, { port: old?.port });
  ivrs.set(name, served);
  return served.target;
}

const start = (): Promise<Server> =>
  new Server(user, { HOOK_SECRET: SECRET, DIALTRACE_ALERT_HOSTS: smtp.host }).ready();

beforeAll(async () => {
  await ensureModel();
  writeFileSync(join(user.home, 'hours.txt'), 'IVR: We open at noon. Goodbye.\n');
  const config = `
alerts:
  hook: { type: webhook, url: '${hook.url}', secret: '\${HOOK_SECRET}' }
  mail: { type: email, url: 'smtp://${smtp.host}', from: ivr@example.com, to: [ops@example.com] }
monitors:
  shop:
    title: <b>Shop</b>
    target: ${await play('shop', WELL)}
    schedule: '*/2 * * * * *'
    timeZone: Europe/London
    check: scripts
    scripts: [hours.txt]
    confirmSeconds: 0
`;
  writeFileSync(join(user.home, 'dialtrace.yaml'), config);
  server = await start();
});

afterAll(async () => {
  await server?.end();
  await Promise.all([...[...ivrs.values()].map((ivr) => ivr.close()), user.leave()]);
  hook.close();
  smtp.close();
});

const runsOf = async (monitor: string, outcome = '') =>
  (await server.json(`/api/monitors/${monitor}/runs${outcome && `?outcome=${outcome}`}`)).items;
const untilRuns = (outcome: string, count: number) =>
  eventually(async () => expect((await runsOf('shop', outcome)).length).toBeGreaterThanOrEqual(count));
const alertsOf = async (monitor: string) => (await server.json(`/api/alerts?monitor=${monitor}`)).items;
const untilSent = (monitor: string, type: string) =>
  eventually(async () => {
    const [alert] = await alertsOf(monitor);
    expect(alert?.type).toBe(type);
    for (const { status } of alert.deliveries) expect(status).toBe('sent');
  });

describe.concurrent('dialtrace serve', () => {
  it('alerts once when an IVR breaks and once when it is mended, though it is killed in between', async () => {
    await untilRuns('passed', 1);
    await play('shop', BROKEN);
    await untilSent('shop', 'down');
    expect((await runsOf('shop', 'failed')).length).toBeGreaterThanOrEqual(2);

    await server.end('SIGKILL');
    server = await start();
    restarted();
    await untilRuns('failed', (await runsOf('shop', 'failed')).length + 1);
    expect(await server.json('/api/monitors/shop')).toMatchObject({ status: 'down', source: 'file' });
    hook.statuses.push(503);
    await play('shop', WELL);
    await untilSent('shop', 'recovered');
    await untilRuns('passed', 3);

    const events = hook.requests
      .filter(({ status }) => status === 202)
      .map(({ body, headers }) => new Webhook(SECRET).verify(body, headers as Record<string, string>));
    expect(events).toMatchObject([
      { type: 'monitor.down', data: { problems: [{ message: expect.stringMatching(/heard:.*system/i) }] } },
      { type: 'monitor.recovered' },
    ]);
    const [, refused, retried] = hook.requests;
    expect([refused?.status, refused?.headers['webhook-id']]).toEqual([503, retried?.headers['webhook-id']]);
    expect(smtp.mails.map(({ subject }) => subject)).toEqual([
      '[dialtrace] <b>Shop</b> is failing',
      '[dialtrace] <b>Shop</b> has recovered',
    ]);

    const all = await runsOf('shop');
    expect(all).toContainEqual(expect.objectContaining({ outcome: 'missed' }));
    const runs = all.filter(({ outcome }) => outcome !== 'missed');
    for (const [index, run] of runs.slice(1).entries()) expect(run.endedAt <= runs[index].startedAt).toBe(true);
    const shop = overviewSchema.parse(await server.json('/api/overview')).monitors.find(({ name }) => name === 'shop');
    expect(shop).toMatchObject({ status: 'up', lastRun: { answerMs: expect.any(Number), mos: expect.any(Number) } });
    expect(shop?.uptime.day).toSatisfy((share: number) => share > 0 && share < 1 && share === shop?.uptime.week);
    const metrics = await (await server.send('GET', '/metrics')).text();
    expect(metrics).toContain('dialtrace_monitor_up{monitor="shop"} 1');
    for (const file of ['prometheus-rules.yaml', 'grafana-dashboard.json']) {
      const example = readFileSync(new URL(`../../deploy/monitoring/${file}`, import.meta.url), 'utf8');
      for (const name of example.match(/dialtrace_\w+/g)!) expect(metrics).toContain(`# TYPE ${name} gauge`);
    }
    expect(user.filesHolding(SECRET)).toEqual([]);
  });

  it('checks against the map of its hours, shows what changed, and takes an acceptance or an approval', async () => {
    await afterRestart;
    const settings = { name: 'map', target: await play('map', WELL), check: 'map', schedule: NEVER };
    // Open only on a day that is neither today nor tomorrow.
    const day = new Date(Date.now() + 3 * 86_400_000).toUTCString().slice(0, 3).toLowerCase();
    await server.json('/api/monitors', { ...settings, openHours: [{ days: [day] }], alerts: [], confirmSeconds: 3600 });
    const first = await server.run('map');
    expect(first).toMatchObject({ outcome: 'passed', period: 'closed', message: expect.stringContaining('first map') });

    await play('map', BROKEN);
    const changed = await server.run('map');
    expect(changed).toMatchObject({ outcome: 'failed', problems: [{ type: 'prompt-changed', path: [] }] });
    const diff = diffSchema.parse(await server.json(`/api/monitors/map/runs/${changed.id}/diff`));
    expect(diff).toMatchObject({
      old: { crawl: first.id },
      differences: [{ type: 'prompt-changed' }],
      newFindings: [],
    });
    expect(await server.json(`/api/diff?old=${first.crawl}&new=${changed.crawl}`)).toEqual(diff);

    const finding = { type: 'prompt-changed', path: [] };
    expect(await server.json('/api/monitors/map/accept', finding)).toMatchObject({
      status: 'suspect',
      accepted: [finding],
    });
    expect(await server.json('/api/monitors/map/unaccept', finding)).toMatchObject({ accepted: [] });
    await server.json('/api/monitors/map/approve', { crawl: first.crawl, period: 'open' });
    const approved = monitorDetailSchema.parse(
      await server.json('/api/monitors/map/approve', { crawl: changed.crawl }),
    );
    expect(approved.approved).toMatchObject([
      { period: 'open', crawl: first.crawl },
      { period: 'closed', by: 'request', crawl: changed.crawl },
    ]);
    expect(await server.run('map')).toMatchObject({ outcome: 'passed' });
    expect([await alertsOf('map'), (await server.json('/api/crawls')).items]).toEqual([[], []]);
  });

  it("tells a wrong password of ours from the IVR's failure", async () => {
    await afterRestart;
    const ivr = await serveIvr(WELL, { credentials: { user: 'tester', password: 'right-password' } });
    ivrs.set('locked', ivr);
    const settings = { name: 'line', target: ivr.target, schedule: NEVER, alerts: [], confirmSeconds: 0 };
    await server.json('/api/monitors', { ...settings, sip: { user: 'tester', password: 'wrong-password' } });
    expect(await server.run('line')).toMatchObject({ outcome: 'error' });
    await untilSent('line', 'blind');
    expect(await server.json('/api/monitors/line')).toMatchObject({ status: 'blind', uptime: {} });

    await server.json(
      '/api/monitors/line',
      { ...settings, sip: { user: 'tester', password: 'right-password' } },
      'PUT',
    );
    const kept = await server.json('/api/monitors/line', { ...settings, sip: { user: 'tester' } }, 'PUT');
    expect(JSON.stringify(kept)).not.toContain('right-password');
    const other = ivrs.get('shop')!.target;
    for (const change of [{ target: other }, { sip: { outboundProxy: other.split('@')[1] } }]) {
      const moved = await server.send('PUT', '/api/monitors/line', { ...settings, ...change });
      expect([moved.status, await moved.text()]).toEqual([400, expect.stringContaining('the SIP password anew')]);
    }
    expect(await server.run('line')).toMatchObject({ outcome: 'passed', responseMs: expect.any(Number) });
    expect((await alertsOf('line')).map(({ type }) => type)).toEqual(['watching', 'blind']);
    expect((await server.send('DELETE', '/api/monitors/line')).status).toBe(204);
  });

  it('says what is wrong with a request', async () => {
    await afterRestart;
    const good = { name: 'new', target: ivrs.get('shop')!.target, schedule: NEVER };
    const attempts: [string, string, object | undefined, number, RegExp][] = [
      ['POST', 'monitors', { ...good, target: good.target.replace('ivr@', '5000@') }, 403, /may not dial/],
      ['POST', 'monitors', { ...good, schedule: '5' }, 400, /schedule: expected a cron/],
      ['POST', 'monitors', { ...good, timeZone: 'Mars' }, 400, /timeZone/],
      ['POST', 'monitors', { ...good, check: 'scripts' }, 400, /at least one/],
      ['POST', 'monitors', { ...good, alerts: ['pager'] }, 400, /no channel/],
      ['POST', 'monitors', { ...good, name: 'shop' }, 409, /already/],
      ['DELETE', 'monitors/shop', undefined, 409, /configuration file/],
      ['GET', 'monitors/%00/runs', undefined, 404, /no such monitor/],
      ['PUT', 'alert-channels/other', { type: 'slack', url: hook.url }, 403, /DIALTRACE_ALERT_HOSTS/],
      ['DELETE', 'alert-channels/hook', undefined, 409, /configuration file/],
    ];
    for (const [method, path, body, status, message] of attempts) {
      const response = await server.send(method, `/api/${path}`, body);
      expect([response.status, await response.text()]).toEqual([status, expect.stringMatching(message)]);
    }
  });
});

it('makes a channel, and says how its test went', async () => {
  const channel = { type: 'email', url: `smtp://${smtp.host}`, from: 'ivr@example.com', to: ['boss@example.com'] };
  const saved = await server.json('/api/alert-channels/boss', channel, 'PUT');
  expect(saved).toEqual({ name: 'boss', type: 'email', host: smtp.host, source: 'api' });
  expect(await server.json('/api/alert-channels/boss/test', {})).toMatchObject({ status: 'sent' });
  expect(smtp.mails.at(-1)?.recipients).toEqual(['boss@example.com']);
  hook.statuses.push(500);
  const failed = await server.json('/api/alert-channels/hook/test', {});
  expect(failed).toMatchObject({ status: 'failed', tries: 1, error: expect.stringContaining('500') });
});
