import { request } from 'node:http';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, User } from '../cli/command.js';
import { ScriptedPeer } from '../peers/scripted-peer.js';
import { Dialtrace } from './cluster.js';
import { freePort } from './process.js';

const REQUESTS_PER_MINUTE = 60;
const user = new User();
let server: Dialtrace;
let url: string;

function dialtrace(args: string[], env = {}) {
  return new Dialtrace(args, { DIALTRACE_HOME: user.stored, ...env }, user.home);
}

beforeAll(async () => {
  // No call here is answered, so this recogniser is never asked.
  const env = { DIALTRACE_SPEECH_URL: `http://127.0.0.1:${await freePort()}/v1` };
  server = dialtrace(['serve', '--port', '0', '--allow', '*@127.0.0.1:*'], {
    ...env,
    DIALTRACE_REQUESTS_PER_MINUTE: `${REQUESTS_PER_MINUTE}`,
  });
  await eventually(() => expect(server.output).toContain('Serving at'));
  url = /http:\S+/.exec(server.output)![0];
});

afterAll(async () => {
  await server?.end();
  await user.leave();
});

/** Unlike fetch, this sends whatever Host it is given. */
function send(method: string, path: string, body = '', headers = {}) {
  return new Promise<{ status?: number; text: string }>((resolve, reject) => {
    const options = { method, headers: { 'content-type': 'application/json', ...headers }, agent: false };
    request(url + path, options, async (response) => {
      resolve({ status: response.statusCode, text: Buffer.concat(await response.toArray()).toString() });
    })
      .on('error', reject)
      .end(body);
  });
}

const start = (body: object, headers = {}) => send('POST', '/api/crawls', JSON.stringify(body), headers);

describe('dialtrace serve, with no token', () => {
  it.each([
    ['/healthz', 'alive'],
    ['/metrics', 'dialtrace_queue_jobs{queue="walk",state="waiting"} 0'],
    ['/openapi.json', '"summary":"The process is alive"'],
    ['/openapi.json', '"/api/crawls/{crawl}/events"'],
  ])('answers %s', async (path, text) => {
    expect(await send('GET', path)).toEqual({ status: 200, text: expect.stringContaining(text) });
  });

  it('starts no call for another site, or for a request that is wrong', async () => {
    const peer = await ScriptedPeer.open();
    const target = peer.uri();
    const rebound = { host: 'site.example', origin: 'http://site.example', 'sec-fetch-site': 'same-origin' };
    const attempts: [Promise<{ status?: number; text: string }>, number, RegExp][] = [
      [start({ target }, { origin: 'https://site.example' }), 403, /another site/],
      [start({ target }, { origin: 'null' }), 403, /another site/],
      [start({ target }, { 'sec-fetch-site': 'same-site' }), 403, /another site/],
      [start({ target }, rebound), 403, /only to localhost/],
      [send('GET', '/api/crawls', '', rebound), 403, /only to localhost/],
      [start({ target }, { 'content-type': 'text/plain' }), 415, /Media Type/],
      [start({ target }, { 'content-type': 'application/x-www-form-urlencoded' }), 415, /Media Type/],
      [send('POST', '/api/crawls', '', { 'content-length': 9 * 2 ** 20 }), 413, /too large/],
      [send('POST', '/api/crawls', '{"answers": {"pin": 73914x'), 400, /JSON/],
      [start({ target, answers: { pin: '73914x' } }), 400, /answers.pin: expected/],
      [start({ target, concurency: 2 }), 400, /concurency/],
      [start({ target, sip: { drachtio: peer.hostPort } }), 400, /drachtio/],
      [start({ target, sip: { tls: { caFile: 'ca.pem' } } }), 400, /tls/],
      [start({ target: target.replace('@', ':73914@') }), 400, /holds a password/],
      [start({ target: peer.uri('112') }), 403, /emergency/],
      [start({ target, sip: { outboundProxy: `localhost:${peer.port}` } }), 403, /may not dial/],
      [start({ target, sip: { host: `localhost:${peer.port}` } }), 403, /may not dial/],
      [start({ target, sip: { outboundProxy: peer.uri('premium') } }), 403, /no user/],
      [start({ target, sip: { headers: { Route: `<${peer.uri('premium')}>` } } }), 400, /set by dialtrace/],
      [start({ target, baseline: 'map.json' }), 400, /baseline/],
      [start({ target, speech: { model: 'folder' } }), 400, /speech/],
      [start({ target: 'menu.vxml' }), 400, /SIP URI/],
      [send('GET', '/api/crawls/%00'), 404, /no such crawl/],
      [send('GET', '/api/crawls?limit=0'), 400, /limit/],
    ];
    const answers = await Promise.all(attempts.map(([answer]) => answer));
    expect(answers).toEqual(attempts.map(([, status, text]) => ({ status, text: expect.stringMatching(text) })));
    expect(JSON.stringify(answers)).not.toContain('73914');
    expect(JSON.parse((await send('GET', '/api/crawls')).text)).toEqual({ items: [] });
    expect(peer.seen).toEqual([]);
  });

  it('cancels a crawl at Ctrl-C, and takes it up again with its password', async () => {
    const peer = await ScriptedPeer.open();
    const crawl = ['crawl', peer.uri(), '--server', url];
    const first = dialtrace([...crawl, '--user', '1001'], { DIALTRACE_SIP_PASSWORD: 'open sesame' });
    await eventually(() => expect(peer.seen).not.toEqual([]));
    const ringing = await peer.next('INVITE');
    ringing.reply('180 Ringing');
    first.signal('SIGINT');
    await peer.next('CANCEL');
    ringing.reply('487 Request Terminated');
    expect(await first.exited, first.output).toBe(3);

    const [{ id }] = JSON.parse((await send('GET', '/api/crawls')).text).items;
    const other = await ScriptedPeer.open();
    for (const sip of [{ outboundProxy: other.hostPort }, { host: other.hostPort, user: '1001', register: true }]) {
      const moved = await send('POST', `/api/crawls/${id}/resume`, JSON.stringify({ target: peer.uri(), sip }));
      expect(moved).toEqual({ status: 400, text: expect.stringContaining('keeps its host') });
    }

    const second = dialtrace([...crawl, '--resume']);
    await eventually(() => expect(second.output).toContain('Resuming'));
    const challenge = { headers: ['WWW-Authenticate: Digest realm="pbx", nonce="1"'] };
    (await peer.next('INVITE')).reply('401 Unauthorized', challenge);
    const answer = await peer.next('INVITE');
    expect(answer.header('Authorization')).toContain('username="1001"');
    answer.reply('404 Not Found');
    expect([await second.exited, second.output]).toEqual([2, expect.stringContaining('404')]);
    expect(JSON.parse((await send('GET', '/api/crawls')).text).items).toMatchObject([{ status: 'failed' }]);
  });

  it('limits the rate of requests, but not of probes', async () => {
    const asking = Array.from({ length: 2 * REQUESTS_PER_MINUTE + 1 }, () => send('GET', '/api/crawls'));
    expect(await Promise.all(asking)).toContainEqual({ status: 429, text: expect.stringContaining('Try again in') });
    expect((await send('GET', '/readyz')).status).toBe(200);
  });

  it('ends with status 0 at Ctrl-C, and stops its database', async () => {
    expect(await server.end('SIGINT'), server.output).toBe(0);
    expect(user.database()).toBeUndefined();
  });
});

it('says what is wrong, with status 2', async () => {
  const wrong: [Dialtrace, RegExp][] = [
    // An address for documentation (RFC 5737), which no machine has: it could not listen there even if it tried.
    [dialtrace(['serve', '--host', '192.0.2.1']), /DIALTRACE_DIAL_TOKENS/],
    [dialtrace(['service', 'worker'], { DIALTRACE_RTP_PORTS: '5' }), /REDIS_URL: is not set[^]*RTP_PORTS: must be/],
    [dialtrace(['crawl', 'sip:ivr@127.0.0.1', '--server', `http://127.0.0.1:${await freePort()}`]), /Cannot reach/],
  ];
  for (const [command, cause] of wrong) {
    expect([await command.exited, command.output]).toEqual([2, expect.stringMatching(cause)]);
  }
});
