import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { encodeMuLaw } from '#libs/audio/g711';
import { createUserAgent } from '#libs/sip/agent/user-agent';
import { dial, openPhone, tone, until } from '../../test/peers/caller.js';
import { calling, inCall } from '../../test/peers/scene.js';
import { ScriptedPeer } from '../../test/peers/scripted-peer.js';
import type { Trace } from './sip-phone.js';

const failure = (cause: string, words: string) => ({ by: 'failure', cause, message: expect.stringContaining(words) });

describe('a call that cannot be made', () => {
  test('to a port where nothing listens fails before any timeout', async () => {
    const socket = createSocket('udp4').bind(0, '127.0.0.1');
    await once(socket, 'listening');
    const { port } = socket.address();
    socket.close();
    const { ear } = dial(await openPhone(), `sip:1@127.0.0.1:${port}`);
    expect(await ear.ended()).toMatchObject(failure('unreachable', `Nothing listens at 127.0.0.1:${port}`));
  });

  test('to a host that DNS does not know says so', async () => {
    const unknown = () => Promise.reject(Object.assign(new Error(), { code: 'ENOTFOUND' }));
    const dns = { services: unknown, addresses: unknown };
    const phone = await openPhone({ driver: (settings) => createUserAgent({ ...settings, dns }) });
    expect(await dial(phone, 'sip:1@pbx.invalid').ear.ended()).toMatchObject(
      failure('unreachable', 'pbx.invalid was not found'),
    );
  });

  test('to a silent host is sent five times and given up after 8 s, and a late answer is hung up', async () => {
    const { clock, peer, ear } = await calling();
    const invite = await peer.next('INVITE');
    clock.advance(7999);
    await until(() => peer.all('INVITE').length === 5);
    expect(ear.endings).toEqual([]);
    clock.advance(1);
    expect(await ear.ended()).toMatchObject(failure('unreachable', 'firewall'));
    invite.reply('200 OK', { body: peer.media.sdp() });
    await peer.next('BYE');
    expect(ear.answers).toBe(0);
  });

  test('that rings for a minute is cancelled, and released though no 487 comes', async () => {
    const { clock, peer, ear } = await calling();
    const invite = await peer.next('INVITE');
    invite.reply('180 Ringing');
    await peer.ask(invite, 'OPTIONS');
    clock.advance(60_000);
    await peer.next('CANCEL');
    clock.advance(2000);
    expect(await ear.ended()).toMatchObject(failure('no-answer', '60 s'));
  });

  test.each([
    ['only G.729', (peer: ScriptedPeer) => peer.media.sdp({ 18: 'G729/8000' }), 'it has G729'],
    ['no SDP', () => '', 'no SDP'],
    ['nonsense', () => 'm=audio 99999999 RTP/AVP 0', 'no open RTP audio stream'],
  ])('answered with %s is hung up as a codec failure', async (_, body, words) => {
    const { peer, ear } = await calling();
    await peer.answer({ body: body(peer) });
    expect(await ear.ended()).toMatchObject(failure('codec', words));
    expect(peer.all('BYE')).toHaveLength(1);
  });

  test('answered with no audio for 10 s suggests NAT', async () => {
    const { clock, ear } = await inCall();
    clock.advance(10_000);
    expect(await ear.ended()).toMatchObject(failure('no-audio', '--public-address'));
  });

  test.each([
    '5000',
    'sip:',
    'sip:1@127.0.0.1\r\nX-Smuggled: 1',
    'sip:1@127.0.0.1:99999',
    'sip:1@127.0.0.1;transport=ws',
  ])('to %j fails with advice', async (target) => {
    const ending = await dial(await openPhone(), target).ear.ended();
    expect(ending).toMatchObject({
      cause: 'unreachable',
      message: expect.stringMatching(/Write it|Configure|Use udp/),
    });
  });

  test('to an emergency number never leaves the phone', async () => {
    const peer = await ScriptedPeer.open();
    const phone = await openPhone({ host: peer.hostPort });
    for (const target of [
      '911',
      'tel:+1911',
      peer.uri('9911'),
      peer.uri('%31%31%32'),
      peer.uri('sos'),
      'urn:service:sos',
    ]) {
      expect(await dial(phone, target).ear.ended()).toMatchObject(failure('forbidden', 'emergency'));
    }
    dial(phone, '+1 (415) 555-0100');
    await peer.answer();
    expect(new Set(peer.all('INVITE').map(({ uri }) => uri))).toEqual(new Set([peer.uri('+14155550100')]));
  });
});

describe('a redirect', () => {
  test('to another host is followed only when allowed', async () => {
    const other = await ScriptedPeer.open({ address: '::1' });
    const refusing = await calling();
    (await refusing.peer.next('INVITE')).reply('302 Moved', { headers: [`Contact: <${other.uri()}>`] });
    expect(await refusing.ear.ended()).toMatchObject(failure('forbidden', 'not an allowed target'));
    expect(other.seen).toEqual([]);

    const allowing = await calling({ allowRedirect: (uri) => uri === other.uri() });
    (await allowing.peer.next('INVITE')).reply('302 Moved', { headers: [`Contact: <${other.uri()}>`] });
    expect((await other.answer()).body).toContain('c=IN IP6 ::1');
    await allowing.ear.answered();
  });

  test.each([
    ['112', failure('forbidden', 'emergency')],
    ['5000', failure('refused', 'loop')],
  ])('to %s is not followed, whatever is allowed', async (user, expected) => {
    const { peer, ear } = await calling({ allowRedirect: () => true });
    (await peer.next('INVITE')).reply('302 Moved', { headers: [`Contact: <${peer.uri(user)}>`] });
    expect(await ear.ended()).toMatchObject(expected);
    expect(peer.all('INVITE')).toHaveLength(1);
  });
});

describe('a call under way', () => {
  async function talking(...scene: Parameters<typeof inCall>) {
    const { peer, invite, call, ...rest } = await inCall(...scene);
    peer.media.speak(invite.body, encodeMuLaw(tone(400, 20)));
    await until(() => call.network()?.packetsReceived);
    return { peer, invite, call, ...rest };
  }
  const timer =
    (value: string, ...headers: string[]) =>
    (peer: ScriptedPeer) => ({
      body: peer.media.sdp(),
      headers: [`Session-Expires: ${value}`, 'Require: timer', ...headers],
    });

  test('outlasts a long silence, but not its hard limit', async () => {
    const { clock, peer, invite, ear } = await talking({ maxCallSeconds: 120 });
    clock.advance(119_000);
    expect((await peer.ask(invite, 'OPTIONS')).status).toBe(200);
    clock.advance(1000);
    expect(await ear.ended()).toMatchObject(failure('dropped', 'maxCallSeconds'));
    expect(peer.all('BYE')).toHaveLength(1);
  });

  test('is refreshed by re-INVITE halfway through the session, and again later when two cross', async () => {
    const { clock, peer, invite, ear } = await talking({}, timer('120;refresher=uac'));
    clock.advance(60_000);
    const crossing = await peer.next('INVITE');
    expect([crossing.header('Session-Expires'), crossing.body]).toEqual(['120;refresher=uac', invite.body]);
    expect((await peer.ask(invite, 'INVITE', { body: peer.media.sdp() })).status).toBe(491);
    crossing.reply('491 Request Pending');
    await peer.acknowledgementOf(crossing);
    clock.advance(4000);
    await peer.answer(timer('120;refresher=uac')(peer));
    expect(ear.endings).toEqual([]);
  });

  test('is refreshed by UPDATE where the peer allows it, and ends when the peer has forgotten it', async () => {
    const { clock, peer, ear } = await talking({}, timer('90;refresher=uac', 'Allow: INVITE, UPDATE'));
    clock.advance(45_000);
    (await peer.next('UPDATE')).reply('481 Gone');
    expect(await ear.ended()).toMatchObject(failure('dropped', 'no longer knows'));
  });

  test('ends when the peer owes a refresh and sends none', async () => {
    const { clock, peer, invite, ear } = await talking({}, timer('120;refresher=uas'));
    clock.advance(60_000);
    await peer.ask(invite, 'UPDATE', { headers: ['Supported: timer', 'Session-Expires: 120;refresher=uac'] });
    clock.advance(87_000);
    expect((await peer.ask(invite, 'OPTIONS')).status).toBe(200);
    clock.advance(1000);
    expect(await ear.ended()).toMatchObject(failure('dropped', 'stopped refreshing'));
  });

  test('has its BYE sent again when the first is lost, and signed when challenged', async () => {
    const { clock, peer, call } = await inCall({ user: 'u', password: 'p' });
    peer.agreesTo.delete('BYE');
    const hungUp = call.hangUp();
    const bye = await peer.next('BYE');
    clock.advance(500);
    await until(() => peer.all('BYE').length === 2);
    bye.reply('401 Auth', { headers: ['WWW-Authenticate: Digest realm="r", nonce="n"'] });
    const signed = await peer.next('BYE');
    expect(signed.proves('Authorization', 'p')).toBe(true);
    signed.reply('200 OK');
    await hungUp;
  });

  test('keeps the first of two phones that answer, and hangs up on the second', async () => {
    const { peer, invite, ear } = await inCall();
    invite.reply('200 OK', { body: peer.media.sdp(), tag: 'second' });
    expect((await peer.next('BYE')).header('To')).toContain('tag=second');
    expect((await peer.ask(invite, 'OPTIONS')).status).toBe(200);
    expect(ear.answers).toBe(1);
  });

  test('acts once on a request that comes twice, and not on one that comes late', async () => {
    const { peer, invite, ear } = await inCall();
    const key = (signal: string, sequence: number) =>
      peer.inCall(invite, 'INFO', { headers: ['Content-Type: application/dtmf'], body: signal }, sequence);
    const five = key('5', 9);
    for (const text of [five, five, key('6', 8)]) invite.sendBack(text);
    expect((await peer.responseTo('8 INFO')).status).toBe(500);
    expect(ear.keys).toBe('5');
  });

  test('is not disturbed by garbage, a BYE with the wrong tag or an unsolicited INVITE', async () => {
    const { peer, invite, ear } = await inCall();
    for (const garbage of [
      Buffer.alloc(9000, 0xff),
      'BYE \r\n\r\n',
      `SIP/2.0 200 OK\r\n${'a: b\r\n'.repeat(1000)}\r\n`,
    ]) {
      invite.sendBack(garbage);
    }
    invite.sendBack(peer.inCall(invite, 'BYE', {}, 1).replace('tag=peer', 'tag=stranger'));
    invite.sendBack(peer.inCall(invite, 'INVITE', { body: peer.media.sdp() }, 2).replace(/^(To: .*);tag=\w+/m, '$1'));
    expect([(await peer.responseTo('1 BYE')).status, (await peer.responseTo('2 INVITE')).status]).toEqual([481, 403]);
    expect((await peer.ask(invite, 'INFO', { headers: ['Require: telepathy'] })).status).toBe(420);
    expect(ear.endings).toEqual([]);
  });

  test('refuses a REFER whose destination is missing, endless or not text, and goes on', async () => {
    const { peer, invite, ear } = await inCall({}, undefined, { transport: 'tcp' });
    for (const destination of ['', `<sip:${'?'.repeat(60_000)}@pbx.invalid>`, '<sip:\u009b2J@pbx.invalid>']) {
      expect((await peer.ask(invite, 'REFER', { headers: [`Refer-To: ${destination}`] })).status).toBe(400);
    }
    expect(ear.endings).toEqual([]);
  });

  test('names the public address everywhere, while bound to another', async () => {
    const { peer } = await calling({ bindAddress: '127.0.0.1', publicAddress: '192.0.2.7' });
    const invite = await peer.next('INVITE');
    for (const text of [invite.header('Via'), invite.header('Contact'), invite.body]) {
      expect(text).toContain('192.0.2.7');
      expect(text).not.toContain('127.0.0.1');
    }
  });

  test('is traced, message by message and packet by packet', async () => {
    const traces: Trace[] = [];
    const { peer, invite, call } = await talking({ onTrace: (trace) => traces.push(trace) });
    await call.hangUp();
    const sip = traces.filter(({ kind }) => kind === 'sip');
    expect(sip.map(({ direction, bytes }) => `${direction} ${String(bytes).slice(0, 3)}`).join()).toBe(
      'sent INV,received SIP,sent ACK,sent BYE,received SIP',
    );
    expect(sip[0]).toMatchObject({ protocol: 'udp', remote: { port: peer.port }, bytes: Buffer.from(invite.text) });
    expect(Math.abs(sip[0]!.timeMs - Date.now())).toBeLessThan(60_000);
    const [heard] = traces.filter(({ kind, direction }) => kind === 'rtp' && direction === 'received');
    expect([heard?.bytes.length, heard?.remote.port]).toEqual([172, peer.media.socket.address().port]);
    expect(invite.body).toContain(`m=audio ${heard?.local.port} `);
  });
});
