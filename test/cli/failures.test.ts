import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { serveIvr } from '#libs/simulator/serve';
import { User } from './command.js';
import { LIBRARY } from './small-ivrs.js';

const user = new User();
/** It stands in for a transcription server and for the model hub, and has nothing for either. */
const notFound = createServer((_, response) => response.writeHead(404).end());
let notFoundUrl;

beforeAll(async () => {
  await once(notFound.listen(0, '127.0.0.1'), 'listening');
  notFoundUrl = `http://127.0.0.1:${notFound.address().port}`;
});

afterAll(async () => {
  notFound.close();
  await user.leave();
});

async function serve(ivr, options = {}) {
  const served = await serveIvr(ivr, options);
  onTestFinished(() => served.close());
  return served;
}

async function expectFailure(args, cause, env = {}) {
  const { status, output } = await user.run(args, env);
  expect(status, output).toBe(2);
  expect(output).toMatch(cause);
  expect(output).not.toMatch(/not expected|^\s+at /m);
  expect(existsSync(join(user.home, 'dialtrace-out/map.json'))).toBe(false);
  return output;
}

const crawl = (target, ...flags) => ['crawl', target, '--speech-url', notFoundUrl, ...flags];

describe('a crawl ends with status 2 and the likely cause', () => {
  it('when nothing listens at the target', async () => {
    const socket = createSocket('udp4').bind(0, '127.0.0.1');
    await once(socket, 'listening');
    const { port } = socket.address();
    socket.close();
    await expectFailure(crawl(`sip:ivr@127.0.0.1:${port}`), new RegExp(`dialtrace: .*127.0.0.1:${port}`));
  });

  it('when the password is refused', async () => {
    const ivr = await serve(LIBRARY, { credentials: { user: 'tester', password: 'right' } });
    const env = { DIALTRACE_SIP_PASSWORD: 'a-wrong-one' };
    const output = await expectFailure(crawl(ivr.target, '--user', 'tester'), /password .* not accepted/, env);
    expect(output).not.toContain('a-wrong-one');
  });

  it('when there is no codec in common', async () => {
    const ivr = await serve(LIBRARY, { codecs: ['PCMA'] });
    await expectFailure(crawl(ivr.target, '--sip', 'codecs=[PCMU]'), /no codec in common/);
  });

  it('when the call is answered and no audio comes', async () => {
    const ivr = await serve({ start: 'mute', states: { mute: { kind: 'silence' } } });
    await expectFailure(crawl(ivr.target), /--public-address/);
    expect(ivr.bill).toMatchObject({ calls: 1, open: 0 });
  });

  it('when the model is missing or cannot be downloaded, before any call', async () => {
    const ivr = await serve(LIBRARY);
    await expectFailure(['crawl', ivr.target, '--model', './no-such-folder'], /no speech model/);
    const env = { HF_ENDPOINT: notFoundUrl, XDG_CACHE_HOME: join(user.home, 'empty-cache'), NO_PROXY: '127.0.0.1' };
    await expectFailure(['crawl', ivr.target], /404/, env);
    expect(ivr.bill.calls).toBe(0);
  });

  it('when recognition fails during a call, which it hangs up', async () => {
    const ivr = await serve(LIBRARY);
    const { status, output } = await user.run(crawl(ivr.target, '--out', 'unread'), { NO_PROXY: '127.0.0.1' });
    expect(status, output).toBe(2);
    expect(output).toMatch(/dialtrace: .*404/);
    expect(ivr.bill).toMatchObject({ calls: 1, open: 0 });
  });

  it('when it is outside the allowed hours, before any call', async () => {
    const ivr = await serve(LIBRARY);
    const hour = (later) => `${(new Date().getUTCHours() + later) % 24}:00`;
    writeFileSync(join(user.home, 'later.yaml'), `hours:\n  - { from: ${hour(3)}, to: ${hour(4)}, timeZone: UTC }\n`);
    await expectFailure(crawl(ivr.target, '--config', 'later.yaml'), /outside the allowed hours/);
    expect(ivr.bill.calls).toBe(0);
  });
});

describe('bad usage ends with status 2', () => {
  it.each([
    [[], /Usage: dialtrace/],
    [['crawl'], /missing required argument/],
    [['crawl', 'nonsense', '--anwser=pin=73914'], /unknown option/],
    [['crawl', 'nonsense', '--answer', 'account', 'number=73914'], /too many arguments/],
    [['crawl', 'nonsense', '--config', 'none.yaml'], /none.yaml: there is no such file/],
    [['rebuild', 'none'], /no such crawl/],
    [['simulate', 'none.json'], /none.json: there is no such file/],
  ])('%j', async (args, cause) => {
    expect(await expectFailure(args, cause)).not.toContain('73914');
  });
});
