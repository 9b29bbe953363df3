import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import type { SipPhoneOptions, Trace } from '#libs/line/sip-phone';
import { mediaEngine } from '#libs/rtp/media/engine';
import { dial, openPhone, until } from '../peers/caller.js';
import { ScriptedPeer } from '../peers/scripted-peer.js';
import { SteppedClock } from '../peers/stepped-clock.js';
import { openListener, openRelay, openStandIn, type Server, SERVERS } from './servers.js';
import { StandIn } from './stand-in.js';

const ACCOUNT = { user: 'tester', password: 'open sesame' };
const CHALLENGE = { headers: ['WWW-Authenticate: Digest realm="r", nonce="n", qop="auth"'] };
const LOST = expect.stringMatching(/connection to drachtio at 127\.0\.0\.1:\d+ was lost/);

// One media thread serves every test, which saves most of their time.
beforeAll(() => mediaEngine.retain());

async function calling(server: Server, options: (peer: ScriptedPeer) => SipPhoneOptions = () => ({})) {
  const peer = await ScriptedPeer.open();
  const phone = await openPhone({ drachtio: server.hostPort, drachtioSecret: server.secret, ...options(peer) });
  return { peer, phone, ...dial(phone, peer.uri()) };
}

describe.each(SERVERS)('through %s', (_, open) => {
  async function callingByRelay() {
    const server = await open();
    const relay = await openRelay(server);
    return { relay, ...(await calling({ hostPort: relay.hostPort, secret: server.secret })) };
  }

  test('a lost connection fails its call and hangs it up, and the next call works', async () => {
    const { relay, peer, phone, ear } = await callingByRelay();
    const invite = await peer.answer();
    await ear.answered();
    relay.cut();
    expect(await ear.ended()).toMatchObject({ cause: 'dropped', message: LOST });
    expect((await peer.next('BYE')).header('Call-ID')).toBe(invite.header('Call-ID'));
    const next = dial(phone, peer.uri());
    await peer.answer();
    await next.ear.answered();
  });

  test('a call that rings when the connection is lost is cancelled', async () => {
    const { relay, peer, call, ear } = await callingByRelay();
    const invite = await peer.next('INVITE');
    invite.reply('183 Session Progress', { body: peer.media.sdp() });
    await until(() => call.network());
    relay.cut();
    expect(await ear.ended()).toMatchObject({ cause: 'unreachable', message: LOST });
    expect((await peer.next('CANCEL')).header('Call-ID')).toBe(invite.header('Call-ID'));
    invite.reply('487 Request Terminated');
  });

  test('a wrong secret is named as the cause, and not shown', async () => {
    const { peer, ear } = await calling({ hostPort: (await open()).hostPort, secret: 'hunter2' });
    const ending = await ear.ended();
    expect(ending).toMatchObject({ cause: 'unreachable', message: expect.stringContaining('secret was refused') });
    expect(JSON.stringify(ending)).not.toContain('hunter2');
    expect(peer.seen).toEqual([]);
  });

  test('we register before calling, again in time, and leave on closing', async () => {
    const { peer, phone } = await calling(await open(), ({ hostPort }) => ({
      ...ACCOUNT,
      host: hostPort,
      register: true,
    }));
    (await peer.next('REGISTER')).reply('401 Auth', CHALLENGE);
    const signed = await peer.next('REGISTER');
    expect(signed.proves('Authorization', ACCOUNT.password)).toBe(true);
    expect(signed.header('Contact')).toMatch(/^<sip:tester@127\.0\.0\.1:\d+;.*line=/);
    expect(peer.all('INVITE')).toEqual([]);
    signed.reply('200 OK', { headers: [`Contact: ${signed.header('Contact')};expires=1`] });
    await peer.answer();
    (await peer.next('REGISTER')).reply('200 OK');
    const next = dial(phone, peer.uri());
    await peer.answer();
    await next.ear.answered();
    const closed = phone.close();
    const leaving = await peer.next('REGISTER');
    expect([leaving.header('Expires'), leaving.header('Contact')]).toEqual(['0', signed.header('Contact')]);
    leaving.reply('200 OK');
    await closed;
  });

  test('a password that the registrar refused is not offered again', async () => {
    const { peer, phone, ear } = await calling(await open(), ({ hostPort }) => ({
      ...ACCOUNT,
      host: hostPort,
      register: true,
    }));
    (await peer.next('REGISTER')).reply('401 Auth', CHALLENGE);
    (await peer.next('REGISTER')).reply('403 Forbidden');
    for (const each of [ear, dial(phone, peer.uri()).ear]) {
      expect(await each.ended()).toMatchObject({ cause: 'password', message: expect.stringContaining('registration') });
    }
    expect(new Set(peer.seen.map((request) => request.header('CSeq'))).size).toBe(2);
  });

  test('a call leaves through the outbound proxy', async () => {
    const proxy = await ScriptedPeer.open();
    const { peer } = await calling(await open(), () => ({ outboundProxy: proxy.hostPort }));
    const invite = await proxy.answer();
    expect([invite.uri, peer.seen]).toEqual([peer.uri(), []]);
  });

  test('a challenge after reliable early media is answered, and the answer acknowledged', async () => {
    const { peer, ear } = await calling(await open(), () => ACCOUNT);
    const first = await peer.next('INVITE');
    first.reply('183 Session Progress', { headers: ['Require: 100rel', 'RSeq: 1'], body: peer.media.sdp() });
    await peer.next('PRACK');
    first.reply('401 Auth', CHALLENGE);
    expect((await peer.answer()).proves('Authorization', ACCOUNT.password)).toBe(true);
    await ear.answered();
  });

  test('a target that does not respond is unreachable, not unanswered', { timeout: 60_000 }, async () => {
    const server = await open();
    if (server instanceof StandIn) server.stack.timeoutMs = 50;
    const { peer, ear } = await calling(server);
    const ending = await vi.waitUntil(() => ear.endings[0], { timeout: 50_000 });
    const message = expect.stringContaining(`no response from ${peer.hostPort}`);
    expect(ending).toMatchObject({ cause: 'unreachable', message });
  });

  test('a challenge to our BYE is answered', async () => {
    const { peer, call, ear } = await calling(await open(), () => ACCOUNT);
    peer.agreesTo.delete('BYE');
    await peer.answer();
    await ear.answered();
    const hungUp = call.hangUp();
    (await peer.next('BYE')).reply('401 Auth', CHALLENGE);
    const bye = await peer.next('BYE');
    expect(bye.proves('Authorization', ACCOUNT.password)).toBe(true);
    bye.reply('200 OK');
    await hungUp;
  });

  test('the trace has the messages as the server sent and received them', async () => {
    const traces: Trace[] = [];
    const { peer, call, ear } = await calling(await open(), () => ({ onTrace: (trace) => traces.push(trace) }));
    await peer.answer();
    await ear.answered();
    await call.hangUp();
    const sip = traces.filter((trace) => trace.kind === 'sip');
    expect(sip.map(({ direction, bytes }) => `${direction} ${/^(?:SIP\S+ )?(\w+)/.exec(String(bytes))?.[1]}`)).toEqual([
      'sent INVITE',
      'received 200',
      'sent ACK',
      'sent BYE',
      'received 200',
    ]);
    expect(sip[0]?.remote.port).toBe(peer.port);
  });
});

describe('a server in trouble', () => {
  test('restarts: its call is hung up all the same, and one dialled meanwhile waits for it', async () => {
    const server = await openStandIn();
    const { peer, phone, ear } = await calling(server);
    const invite = await peer.answer();
    await ear.answered();
    await server.stop();
    expect(await ear.ended()).toMatchObject({ cause: 'dropped', message: LOST });
    const next = dial(phone, peer.uri());
    await server.start();
    const bye = await peer.next('BYE');
    expect([bye.uri, bye.header('From'), bye.header('To'), bye.header('Call-ID')]).toEqual([
      peer.uri('contact'),
      invite.header('From'),
      `${invite.header('To')};tag=peer`,
      invite.header('Call-ID'),
    ]);
    await peer.answer();
    await next.ear.answered();
  });

  test.each([
    ['hangs up', (socket) => socket.destroy(), 'Cannot connect to drachtio'],
    ['says nothing', () => {}, 'Cannot connect to drachtio'],
  ])('%s: the call fails, and says so', async (_, onConnection, words) => {
    const clock = new SteppedClock();
    const { hostPort } = await openListener(onConnection);
    const { ear } = await calling({ hostPort, secret: 's' }, () => ({ clock, ringSeconds: 3000 }));
    expect(await clock.hurry(ear.ended())).toMatchObject({
      cause: 'unreachable',
      message: expect.stringContaining(words),
    });
  });

  test.each(['', 'HTTP/1.0 400 Bad request '])('is something else, that quotes our secret after %j', async (start) => {
    const printed = vi.spyOn(console, 'error');
    onTestFinished(() => printed.mockRestore());
    const { hostPort } = await openListener((socket) =>
      socket.on('data', (bytes) => socket.write(start + String(bytes))),
    );
    const { ear } = await calling({ hostPort, secret: 'hunter2' });
    expect(await ear.ended()).toMatchObject({ message: expect.stringContaining("is not drachtio's") });
    expect(printed).not.toHaveBeenCalled();
  });
});
