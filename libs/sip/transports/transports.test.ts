import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { dial, openPhone, until } from '../../../test/peers/caller.js';
import { makeCertificate } from '../../../test/peers/certificates.js';
import { calling, inCall } from '../../../test/peers/scene.js';
import { ScriptedPeer } from '../../../test/peers/scripted-peer.js';
import { SteppedClock } from '../../../test/peers/stepped-clock.js';
import { createUserAgent } from '../agent/user-agent.js';

describe('over TCP', () => {
  test("calls share a connection, which also brings the peer's requests", async () => {
    const { peer, phone, invite, ear } = await inCall({}, undefined, { transport: 'tcp' });
    dial(phone, peer.uri());
    await peer.answer();
    await peer.ask(invite, 'BYE');
    expect([await ear.ended(), peer.connections.length]).toEqual([{ by: 'ivr' }, 1]);
    expect(invite.header('Contact')).toContain(';transport=tcp');
  });

  test('a call outlives a connection that was flooded, and its BYE takes a new one', async () => {
    const { peer, invite, call, ear } = await inCall({}, undefined, { transport: 'tcp' });
    invite.sendBack('x'.repeat(100_000));
    await until(() => peer.connections[0]!.destroyed);
    await call.hangUp();
    expect([ear.endings, peer.all('BYE').length, peer.connections.length]).toEqual([[{ by: 'us' }], 1, 2]);
  });

  test('a malformed or oversized message costs neither the connection nor a call being set up on it', async () => {
    const { peer, phone, invite } = await inCall({}, undefined, { transport: 'tcp' });
    const second = dial(phone, peer.uri());
    const ringing = await peer.next('INVITE');
    invite.sendBack(peer.inCall(invite, 'INFO', { headers: ['No colon here', 'Subject: \0'] }));
    invite.sendBack(peer.inCall(invite, 'INFO', { body: 'x'.repeat(200_000) }));
    ringing.reply('200 OK', { body: peer.media.sdp() });
    await second.ear.answered();
    expect(peer.connections).toHaveLength(1);
  });

  test('a BYE still goes through the outbound proxy after the connection to it was lost', async () => {
    const [proxy, beyond] = [await ScriptedPeer.open({ transport: 'tcp' }), await ScriptedPeer.open()];
    const phone = await openPhone({ outboundProxy: proxy.hostPort, transport: 'tcp' });
    const { call } = dial(phone, 'sip:5000@pbx.invalid');
    await proxy.answer({ headers: [`Contact: <${beyond.uri()}>`] });
    await once(proxy.connections[0]!.end(), 'close');
    await call.hangUp();
    expect([(await proxy.next('BYE')).uri, beyond.seen]).toEqual([beyond.uri(), []]);
  });

  test('a connection lost before the answer fails the call at once', async () => {
    const { peer, ear } = await calling({}, { transport: 'tcp' });
    await peer.next('INVITE');
    peer.connections[0]!.destroy();
    expect(await ear.ended()).toMatchObject({ cause: 'unreachable', message: expect.stringContaining('over TCP') });
  });
});

describe('over TLS', () => {
  test('our own authority is trusted, also from a file saved as UTF-16', async () => {
    const tls = makeCertificate();
    writeFileSync(tls.certFile, `\ufeff${tls.cert.replaceAll('\n', '\r\n')}`, 'utf16le');
    const peer = await ScriptedPeer.open({ transport: 'tls', tls });
    const { ear } = dial(await openPhone({ tls: { caFile: tls.certFile } }), `sips:5000@${peer.hostPort}`);
    const invite = await peer.answer();
    expect([invite.header('Via'), invite.header('Contact')]).toEqual([
      expect.stringContaining('/TLS '),
      expect.stringMatching(/^<sips:/),
    ]);
    await ear.answered();
  });

  test.each([
    ['from an unknown authority', 'IP:127.0.0.1', false],
    ['for another name', 'DNS:other.example.com', true],
  ])('a certificate %s stops the call before anything is sent', async (_, names, isTrusted) => {
    const tls = makeCertificate(names);
    const { peer, ear } = await calling(isTrusted ? { tls: { caFile: tls.certFile } } : {}, { transport: 'tls', tls });
    expect(await ear.ended()).toMatchObject({
      cause: 'unreachable',
      message: expect.stringContaining('is not trusted'),
    });
    expect(peer.seen).toEqual([]);
  });
});

test('SRV records are tried by priority, past a silent server and an overloaded one', async () => {
  const peers = [await ScriptedPeer.open(), await ScriptedPeer.open(), await ScriptedPeer.open()] as const;
  const records = peers.map(({ port }, priority) => ({ name: 'server.test', port, priority, weight: 0 })).reverse();
  const dns = {
    services: async (name: string) => (name === '_sip._udp.pbx.test' ? records : []),
    addresses: async (host: string) => (host === 'server.test' ? ['127.0.0.1'] : []),
  };
  const clock = new SteppedClock();
  const phone = await openPhone({ clock, driver: (settings) => createUserAgent({ ...settings, dns }) });
  const { ear } = dial(phone, 'sip:5000@pbx.test');
  await peers[0].next('INVITE');
  clock.advance(8000);
  (await peers[1].next('INVITE')).reply('503 Overloaded');
  expect((await peers[2].answer()).uri).toBe('sip:5000@pbx.test');
  await ear.answered();
});

test('an outbound proxy gets every request, and the target is never looked up', async () => {
  const [proxy, beyond] = [await ScriptedPeer.open(), await ScriptedPeer.open()];
  const { call, ear } = dial(await openPhone({ outboundProxy: proxy.hostPort }), 'sip:5000@pbx.invalid');
  const invite = await proxy.answer({ headers: [`Contact: <${beyond.uri()}>`] });
  expect([invite.uri, invite.header('Route')]).toEqual(['sip:5000@pbx.invalid', `<sip:${proxy.hostPort};lr>`]);
  await ear.answered();
  await call.hangUp();
  expect([(await proxy.next('BYE')).uri, beyond.seen]).toEqual([beyond.uri(), []]);
});

test('a strict router gets its own address as the Request-URI', async () => {
  const { peer } = await inCall({}, ({ media, hostPort }) => ({
    body: media.sdp(),
    headers: [`Record-Route: <sip:${hostPort}>`],
  }));
  const ack = await peer.next('ACK');
  expect([ack.uri, ack.header('Route')]).toEqual([`sip:${peer.hostPort}`, `<${peer.uri('contact')}>`]);
});
