import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { mapSchema } from '#libs/map/format';
import { serveIvr } from '#libs/simulator/serve';
import { ensureModel } from '#libs/speech/open';
import { eventually, User } from './command.js';
import { ACCOUNT, edgesOf, SHOP } from './small-ivrs.js';

const PASSWORD = 'correct-horse-battery';
const user = new User();
let ivr;
let crawl;

beforeAll(async () => {
  await ensureModel();
  ivr = await serveIvr(SHOP, { credentials: { user: 'tester', password: PASSWORD } });
  const flags = ['--user', 'tester', '--answer', `account number=${ACCOUNT}#`, '--keys', 'announced'];
  crawl = await user.run(['crawl', ivr.target, ...flags], { DIALTRACE_SIP_PASSWORD: PASSWORD });
});

afterAll(async () => {
  await ivr?.close();
  await user.leave();
});

describe('a crawl over SIP, with a password and an answer', () => {
  it('maps the IVR, reports its fault and ends with status 1', () => {
    expect(crawl.status, crawl.output).toBe(1);
    const map = mapSchema.parse(user.map());
    expect(map.complete).toBe(true);
    expect(edgesOf(map)).toEqual(
      expect.arrayContaining(['menu 1 input', 'input {account number} hangup', 'menu 2 hangup']),
    );
    expect(map.findings.filter(({ severity }) => severity === 'error')).toMatchObject([
      { type: 'disconnect', path: ['2'] },
    ]);
  });

  it('keeps to the concurrency, counts its calls truly, and leaves no call open and no database running', () => {
    expect(ivr.bill).toMatchObject({ open: 0, calls: user.map().cost.calls });
    expect(ivr.bill.peak).toBeLessThanOrEqual(4);
    expect(user.database()).toBeUndefined();
  });

  it('prints plain lines into a pipe, and closes with the tree and the finding', () => {
    expect(crawl.output).not.toContain('\u001b');
    expect(crawl.output).toMatch(/^\d+:\d\d menu at the start: .*orders/m);
    expect(crawl.output).toMatch(/─ \[1\] .*orders[^]*✗ disconnect at \[2\][^]*Report: dialtrace-out\/report.html/i);
  });

  it('writes the report, the exports and the audio that the map names', () => {
    const { nodes, findings } = user.map();
    const prompt = nodes.find(({ kind }) => kind === 'menu').audio;
    const evidence = findings.find(({ type }) => type === 'disconnect').evidence[0].audio;
    for (const file of ['report.html', 'map.mmd', 'map.dot', prompt, evidence]) {
      expect(existsSync(join(user.home, 'dialtrace-out', file)), file).toBe(true);
    }
  });

  it('leaves neither secret in its output, its log or its database', () => {
    expect(user.filesHolding(' {account number}')).toContainEqual(expect.stringContaining('postgres'));
    for (const secret of [
      PASSWORD,
      ACCOUNT,
      ACCOUNT.split('').join(' '),
      ACCOUNT.split('').join(', '),
      ACCOUNT.split('').join('-'),
    ]) {
      expect(user.filesHolding(secret)).toEqual([]);
      expect(crawl.output).not.toContain(secret);
    }
  });
});

describe('the stored crawl', () => {
  it('is rebuilt into the same map, with no new call', async () => {
    const { status, output } = await user.run(['rebuild', '--out', 'again']);
    expect(status, output).toBe(1);
    expect(user.map('again')).toEqual(user.map());
    expect(ivr.bill.calls).toBe(user.map().cost.calls);
  });

  it('passes once its finding is accepted', async () => {
    writeFileSync(join(user.home, 'known.yaml'), 'accepted:\n  - { type: disconnect, path: [2], reason: Ticket 7 }\n');
    const { status, output } = await user.run([
      'rebuild',
      user.map().crawl,
      '--config',
      'known.yaml',
      '--out',
      'known',
    ]);
    expect(status, output).toBe(0);
    expect(user.map('known').findings).toContainEqual(expect.objectContaining({ accepted: 'Ticket 7' }));
  });

  it('is transcribed anew, with the answer still masked', async () => {
    const { status, output } = await user.run(['rebuild', '--model', 'base', '--out', 'anew']);
    expect(status, output).toBe(1);
    expect(output).toContain('Transcribing: 100%');
    expect(
      user
        .map('anew')
        .nodes.map(({ transcript }) => transcript)
        .join('\n'),
    ).toContain('{account number}');
  });

  it('is played by the simulator, which another command can call', async () => {
    const simulator = user.start(['simulate', 'dialtrace-out/map.json', '--port', '0']);
    await eventually(() => expect(simulator.output()).toContain('Answering at'));
    const [target] = /sip:\S+/.exec(simulator.output());
    const budget = ['--max-calls', '1', '--max-call-seconds', '9'];
    const { status, output } = await user.run(['crawl', target, ...budget, '--out', 'copy']);
    simulator.signal('SIGINT');
    expect(status, output).toBe(3);
    expect(user.map('copy')).toMatchObject({ complete: false, stoppedBy: expect.stringContaining('--max-calls') });
    expect(JSON.stringify(user.map('copy').nodes)).toMatch(/returns/i);
    expect(await simulator.ended).toMatchObject({ status: 0, output: expect.stringContaining('Took 1 call') });
  });
});
