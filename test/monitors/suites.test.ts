import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { decodeWav } from '#libs/audio/wav';
import type { SuiteResult } from '#libs/script/result';
import type { Ivr } from '#libs/simulator/ivr';
import { serveIvr, type ServedIvr } from '#libs/simulator/serve';
import { ensureModel } from '#libs/speech/open';
import { eventually, User } from '../cli/command.js';
import { Cluster, DIAL_TOKEN, READ_TOKEN } from '../cluster/cluster.js';
import { peer } from '../peers/program.js';
import { ScriptedPeer } from '../peers/scripted-peer.js';
import { httpReceiver } from './receivers.js';

const PIN = '73914682';
const PASSWORD = 'correct-horse-battery';

/** Patient, so that a busy recogniser costs no second call. */
const SHOP: Ivr = {
  start: 'pin',
  manners: { timeoutMs: 60_000, responseDelayMs: 100 },
  states: {
    pin: { kind: 'input', say: ['Please enter your number.'], name: 'pin', value: `${PIN}#`, next: 'order' },
    order: { kind: 'hangup', say: ['Your order has shipped.'] },
  },
};
const SCRIPTS = {
  'right.txt': `IVR: Please enter your number.\nUser: Enter ${PIN}#\nIVR: Your order has shipped.\n`,
  'wrong.txt': 'IVR: For sales, press 7.\n',
};

describe.runIf(peer('redis-server') && peer('python3'))('scripts run through a cluster', () => {
  const user = new User();
  let cluster: Cluster;
  let ivr: ServedIvr;
  let ran: { status: number; output: string };
  let path: string;

  const env = { DIALTRACE_TOKEN: DIAL_TOKEN, DIALTRACE_SIP_PASSWORD: PASSWORD };
  const command = (target: string) => ['test', target, ...Object.keys(SCRIPTS), '--server', cluster.url];
  const read = (file: string) => readFileSync(join(user.home, 'dialtrace-out', file));

  beforeAll(async () => {
    await ensureModel();
    for (const [file, text] of Object.entries(SCRIPTS)) writeFileSync(join(user.home, file), text);
    cluster = new Cluster();
    [ivr] = await Promise.all([
      serveIvr(SHOP, { credentials: { user: 'tester', password: PASSWORD } }),
      cluster.start(['api', 'scheduler', 'worker', 'asr']),
    ]);
    const running = user.run([...command(ivr.target), '--user', 'tester'], env);
    await eventually(() => expect(cluster.running('worker')[0]?.output).toContain('Call begins'));
    path = `/api/suites/${(await cluster.json('/api/suites')).items[0].id}`;
    expect(JSON.stringify(await cluster.query('SELECT * FROM "Suite"'))).not.toMatch(new RegExp(`${PIN}|${PASSWORD}`));
    await cluster.running('scheduler')[0]?.end();
    cluster.add('scheduler');
    ran = await running;
  });

  afterAll(() => Promise.all([ivr?.close(), cluster?.stop(), user.leave()]));

  it('gives the output, files and exit status of a command, with no call repeated for a killed scheduler', () => {
    expect(ran.status, ran.output).toBe(1);
    expect(ran.output).toContain('✓ right');
    expect(ran.output).toMatch(/wrong\.txt:1, step 1[^]*heard.*enter[^]*1 failed, 1 passed\. 2 calls/i);
    expect(cluster.running('worker')[0]?.output.match(/Call begins/g)).toHaveLength(2);
    const { scripts }: SuiteResult = JSON.parse(read('results.json').toString());
    expect(scripts.map(({ status }) => status)).toEqual(['passed', 'failed']);
    expect(decodeWav(read(scripts[0]!.attempts[0]!.audio!)).some((sample) => sample > 1000)).toBe(true);
    expect(readdirSync(join(user.home, 'dialtrace-out/calls'))).toHaveLength(4);
    expect(read('junit.xml').toString()).toContain('failures="1"');
    expect(read('report.html').toString()).toContain('shipped');
  });

  it('keeps the results and recordings, and no secret', async () => {
    expect(await cluster.json(path)).toMatchObject({ status: 'complete', tally: { passed: 1, failed: 1 } });
    const { scripts } = await cluster.json(`${path}/results.json`);
    const audio = await cluster.request(`${path}/${scripts[0].attempts[0].audio}`, undefined, { range: 'bytes=0-3' });
    expect([audio.status, await audio.text()]).toEqual([206, 'RIFF']);
    const stored = await cluster.query('SELECT * FROM "Suite" JOIN "SuiteCall" ON id = "suiteId"');
    const pages = ['report.html', 'junit.xml'].map(async (file) => (await cluster.request(`${path}/${file}`)).text());
    for (const page of await Promise.all(pages)) expect(page).toContain('wrong');
    const everything = [stored, scripts, ran.output, cluster.services.map(({ output }) => output)];
    expect(JSON.stringify(everything)).not.toMatch(new RegExp(`${PIN}|${PASSWORD}`));
    expect(stored[0].sealed).toBeNull();
  });

  it('refuses, before any call, what it may not dial or cannot run', async () => {
    const pbx = await ScriptedPeer.open();
    const target = pbx.uri('ivr');
    const body = (text: string) => ({ target, scripts: [{ file: 'a.txt', text }] });
    const press = { kind: 'press', where: 'b:2', keys: '911' };
    const steps = [{ kind: 'hear', where: 'b:1', anyOf: [{ text: 'Hello' }] }, press];
    const attempts: [object, number, RegExp, object?][] = [
      [{ ...body('IVR: Hello'), target: pbx.uri('5000') }, 403, /may not dial/],
      [body('IVR: Hello'), 403, /only read/, { authorization: `Bearer ${READ_TOKEN}` }],
      [body('IVR: Hello\nUser: Dance'), 400, /a\.txt:2/],
      [body('IVR: Hello\nUser: Say ${DIALTRACE_SECRET_KEY}'), 400, /is not set/],
      [body('IVR: hello.wav'), 400, /not sent/],
      [{ ...body('IVR: Hello'), wavs: ['AAAA'] }, 400, /wavs/],
      [{ target, scripts: [{ script: { name: 'b', file: 'b', tags: [], steps } }] }, 400, /b:2.*emergency/],
    ];
    for (const [request, status, message, headers] of attempts) {
      const response = await cluster.request('/api/suites', request, headers);
      expect([response.status, await response.text()]).toEqual([status, expect.stringMatching(message)]);
    }
    expect(pbx.seen).toEqual([]);
  });

  it('keeps to the limit on calls at once, and hangs up at Ctrl-C', async () => {
    await cluster.running('worker')[0]?.end();
    const workers = [1, 2].map(() => cluster.add('worker', { DIALTRACE_LIMITS: 'ivr@127.0.0.1=1' }));
    const pbx = await ScriptedPeer.open();
    const running = user.start(command(pbx.uri('ivr')), env);
    await eventually(() => expect(pbx.seen).not.toEqual([]));
    const ringing = await pbx.next('INVITE');
    ringing.reply('180 Ringing');
    await Promise.all(workers.map((worker) => worker.ready()));
    await eventually(async () => {
      const deferred = await Promise.all(workers.map((worker) => worker.metric('dialtrace_calls_deferred_total')));
      expect(Math.max(...deferred)).toBeGreaterThan(0);
    });
    running.signal('SIGINT');
    await pbx.next('CANCEL');
    ringing.reply('487 Request Terminated');
    expect(await running.ended).toEqual({ status: 3, output: expect.stringContaining('1 script got no call') });
  });

  it('fires each run of a monitor once with two schedulers, and blames no IVR for having no worker', async () => {
    const hook = await httpReceiver();
    onTestFinished(() => void hook.close());
    const config = join(user.home, 'monitors.yaml');
    const monitor = `{ target: '${ivr.target}', schedule: '* * * * * *', startSeconds: 1, confirmSeconds: 0 }`;
    writeFileSync(config, `alerts: { chat: { type: slack, url: '${hook.url}' } }\nmonitors: { line: ${monitor} }\n`);
    await Promise.all([...cluster.running('worker'), ...cluster.running('scheduler')].map((service) => service.end()));
    await Promise.all([1, 2].map(() => cluster.add('scheduler', { DIALTRACE_CONFIG: config }).ready()));

    await eventually(() => expect(hook.requests).not.toEqual([]));
    expect((await cluster.json('/api/monitors/line/pause', { paused: true })).uptime).toEqual({});
    expect(hook.requests).toMatchObject([{ body: expect.stringMatching(/cannot check line.*No call was placed/) }]);
    const runs = await cluster.query(`SELECT * FROM "MonitorRun" WHERE outcome <> 'missed' ORDER BY "startedAt"`);
    expect(runs.slice(0, 2)).toMatchObject([{ outcome: 'error' }, { outcome: 'error' }]);
    for (const [index, run] of runs.slice(1).entries()) expect(run.startedAt >= runs[index].endedAt).toBe(true);
  });
});
