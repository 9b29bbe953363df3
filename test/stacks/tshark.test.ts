import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import type { SipPhoneOptions, Trace } from '#libs/line/sip-phone';
import { maskTraces } from '#libs/trace/mask';
import { toPcap } from '#libs/trace/pcap';
import { dial, openPhone, until } from '../peers/caller.js';
import { makeCertificate, scratchFolder } from '../peers/certificates.js';
import { peer } from '../peers/program.js';
import { type PeerOptions, ScriptedPeer } from '../peers/scripted-peer.js';

const tshark = peer('tshark');
const SRTP_KEY = 'PS1uQCVeeCFCanVmcjkpPywjNWhcYD0mXXtxaVBR';
const FIELDS = {
  protocols: 'frame.protocols',
  complaints: '_ws.expert.severity',
  method: 'sip.Method',
  status: 'sip.Status-Code',
  digest: 'sip.auth.digest.response',
  event: 'rtpevent.event_id',
  payload: 'rtp.payload',
  source: 'udp.srcport',
};
/** Wireshark's PI_WARN. A malformed packet and a bad checksum are errors, which rank above it. */
const WARNING = 0x60_0000;

/** Calls with a password, presses 5 and then the answer 739, and gives what tshark makes of each packet. */
async function dissect(options: SipPhoneOptions, peerOptions: PeerOptions = {}) {
  const server = await ScriptedPeer.open(peerOptions);
  const traces: Trace[] = [];
  const phone = await openPhone({ user: 'me', password: 'x', ...options, onTrace: (trace) => traces.push(trace) });
  const { call, ear } = dial(phone, server.uri());
  (await server.next('INVITE')).reply('401 Unauthorized', {
    headers: ['WWW-Authenticate: Digest realm="r", nonce="n"'],
  });
  const secure = server.media.sdp(undefined, [`a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:${SRTP_KEY}`]);
  const invite = await server.answer(options.srtp ? { body: secure.replace('RTP/AVP', 'RTP/SAVP') } : {});
  await ear.answered();
  if (!options.srtp) server.media.speak(invite.body, Buffer.alloc(800, 0x55));
  await call.press('5');
  const now = () => performance.timeOrigin + performance.now();
  const fromMs = now();
  await call.press('739');
  const keying = [{ fromMs, toMs: now() }];
  await until(() => server.media.packets.length > 5);
  await call.hangUp();

  const file = join(scratchFolder(), 'call.pcap');
  const pcap = toPcap(maskTraces(traces, { headers: {}, answers: ['739'], keying, readBack: [] }));
  writeFileSync(file, pcap);
  // A free port may be one that Wireshark has for another protocol.
  const settings = [
    'udp.try_heuristic_first',
    'tcp.try_heuristic_first',
    ...['ip', 'udp', 'tcp'].map((name) => `${name}.check_checksum`),
  ];
  const { stdout } = await promisify(execFile)(tshark!, [
    '-nr',
    file,
    '-Tfields',
    ...settings.flatMap((name) => ['-o', `${name}:TRUE`]),
    ...Object.values(FIELDS).flatMap((name) => ['-e', name]),
  ]);
  const packets = stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => Object.fromEntries(line.split('\t').map((value, at) => [Object.keys(FIELDS)[at], value])));
  const all = (field: keyof typeof FIELDS): string[] => packets.map((packet) => packet[field]).filter(Boolean);

  expect(packets).toHaveLength(traces.length);
  expect(all('protocols').filter((stack) => !/:(sip|s?rtc?p)\b/.test(stack) || /malformed/.test(stack))).toEqual([]);
  expect(all('complaints').flatMap((list) => list.split(',').filter((level) => Number(level) >= WARNING))).toEqual([]);
  expect(all('method')).toEqual(expect.arrayContaining(['INVITE', 'ACK', 'BYE']));
  expect(new Set(all('status'))).toEqual(new Set(['401', '200']));
  expect(new Set(all('digest'))).toEqual(new Set([`"${'x'.repeat(32)}"`]));
  const ours = packets.filter(
    ({ source, payload }) => payload && Number(source) !== server.media.socket.address().port,
  );
  return { all, ours, server, pcap };
}

const runsOf = <Value>(values: Value[]) => values.filter((value, at) => value !== values[at - 1]);

describe.skipIf(!tshark)('tshark reads our pcap', () => {
  it("of a call over UDP, with its audio and its key events, but not an answer's keys", async () => {
    const { all, server } = await dissect({});
    expect(all('payload')).toContain('55'.repeat(160));
    expect(runsOf(server.media.ofType(101).map(({ payload }) => payload[0]))).toEqual([5, 7, 3, 9]);
    expect(runsOf(all('event'))).toEqual(['5', '15']);
  });

  it("of a call over TCP with keys by INFO, but not an answer's keys", async () => {
    const { pcap } = await dissect({ keyMode: 'info' }, { transport: 'tcp' });
    expect(String(pcap).match(/(?<=Signal=)./g)).toEqual(['5', 'D', 'D', 'D']);
  });

  it("of a call over IPv6 with keys as tones, but not an answer's tones", async () => {
    const { ours, server } = await dissect({ keyMode: 'inband' }, { address: '::1' });
    const tones = (payloads: string[]) => runsOf(payloads.map((hex) => !/^(ff)+$/.test(hex))).filter(Boolean).length;
    expect(tones(server.media.packets.map(({ payload }) => payload.toString('hex')))).toBe(4);
    expect(tones(ours.map(({ payload }) => payload))).toBe(1);
  });

  it('of a call over TLS and SRTP, with the signalling in the clear and neither key', async () => {
    const { certFile, cert, key } = makeCertificate();
    const options = { srtp: 'required' as const, tls: { caFile: certFile } };
    const { all, pcap } = await dissect(options, { transport: 'tls', tls: { cert, key } });
    expect(all('protocols').some((stack) => /:s?rtp\b/.test(stack))).toBe(true);
    expect(new Set(String(pcap).match(/(?<=inline:)\S+/g))).toEqual(new Set(['x'.repeat(40)]));
  });
});
