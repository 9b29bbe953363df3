import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Trace } from '#libs/line/sip-phone';
import { cluesOf } from './clues.js';
import { ladderOf, sipLogOf } from './ladder.js';
import { maskTraces } from './mask.js';
import { toPcap } from './pcap.js';

const secrets = {
  headers: { 'X-Account': 'tiger-Ölçü-lily', 'P-Asserted-Identity': '<sip:+14155550199@a>' },
  answers: ['73914#'],
  keying: [{ fromMs: 1000, toMs: 2000 }],
  readBack: [{ fromMs: 5000, toMs: 6000 }],
};
const hop = { local: { address: '192.0.2.1', port: 5060 }, remote: { address: '192.0.2.2', port: 5060 } };

function trace(kind: Trace['kind'], direction: Trace['direction'], timeMs: number, bytes: Uint8Array): Trace {
  return { kind, direction, timeMs, protocol: 'udp', ...hop, bytes };
}

function sip(start: string, lines: string[], body = '') {
  const method = start.startsWith('SIP') ? 'INVITE' : start.split(' ')[0];
  const usual = ['Via: SIP/2.0/UDP a', 'From: <sip:a@a>', 'To: <sip:b@b>', 'Call-ID: c', `CSeq: 1 ${method}`];
  return Buffer.from([start, ...usual, ...lines, '', body].join('\r\n'));
}

const masked = (one: Trace) => Buffer.from(maskTraces([one], secrets)[0]!.bytes);

describe('a masked trace', () => {
  it.each([
    ['Proxy-Authorization: Digest username="me",\r\n RESPONSE = "5ecre7", nonce="n"', '5ecre7', 'username="me"'],
    ['Authentication-Info: rspauth=5ecre7, qop=auth', '5ecre7', 'qop=auth'],
    ['Authorization: Bearer 5ecre7', '5ecre7', 'Authorization'],
    ['x-account: short', 'short', 'x-account'],
    ['X-Auth-Token: 5ecre7', '5ecre7', 'X-Auth-Token'],
    ['Warning: 399 pbx "no tiger-Ölçü-lily here"', 'tiger', 'here'],
    ['User-to-User: 73914;encoding=ascii', '73914', 'encoding'],
    ['Contact: <sip:me:5ecre7@a:5060>', '5ecre7', '@a:5060'],
    ['P-Asserted-Identity: <sip:+14155550199@a>\r\n\r\nm=audio\r\na=crypto:1 S inline:5ecre7|2^20', '5ecre7', '0199@a'],
  ])('hides the secret in %j, and keeps the rest', (line, secret, kept) => {
    const bytes = sip('SIP/2.0 200 OK', [line]);
    const result = masked(trace('sip', 'received', 0, bytes));
    expect(String(result)).not.toContain(secret);
    expect(String(result)).toContain(kept);
    expect(result.length).toBe(bytes.length);
  });

  it.each([
    ['Signal=7\r\nDuration=80\r\n', 'Signal=D\r\nDuration=80\r\n'],
    ['11', 'D '],
  ])("hides an answer's key that comes back in an INFO as %j", (body, hidden) => {
    const info = (text: string) => sip('INFO sip:a SIP/2.0', [], text);
    expect(masked(trace('sip', 'received', 2100, info(body)))).toEqual(info(hidden));
    expect(masked(trace('sip', 'received', 4000, info(body)))).toEqual(info(body));
  });

  it('silences the echo of an answer and its reading back, and no other audio', () => {
    const packet = Buffer.concat([Buffer.from('80080001000000a000000007', 'hex'), Buffer.alloc(160, 0x21)]);
    const payloads = [900, 2300, 4000, 5500].map((timeMs) => masked(trace('rtp', 'received', timeMs, packet)).at(-1));
    expect(payloads).toEqual([0x21, 0xd5, 0x21, 0xd5]);
  });

  it("keeps a server's escape sequences off the terminal", () => {
    const traces = [trace('sip', 'received', 0, sip('SIP/2.0 403 \u009b2J\u202eNo', ['Subject: \u009d0;x']))];
    expect(ladderOf(traces)[1]).toContain('<-- 403 2JNo -');
    expect(sipLogOf(traces)).not.toMatch(/[\u009b\u009d\u202e]/);
  });

  it('is made, drawn and saved from any bytes', () => {
    const words = ['SIP/2.0 200 OK', 'INFO ', '\r\n', '\n', ' ', ':', 'CSeq: 1', 'Authorization', 'm=', 'Signal=', 'é'];
    const text = fc.string({ unit: fc.constantFrom(...words), maxLength: 30 }).map((each) => Buffer.from(each));
    const packet = fc
      .uint8Array({ maxLength: 60, size: 'max' })
      .map((rest) => Buffer.from([0x80 | (rest[0]! & 0x3f), ...rest]));
    const any = fc
      .tuple(
        fc.constantFrom('sip', 'rtp', 'rtcp'),
        fc.constantFrom('sent', 'received'),
        fc.nat(7000),
        fc.oneof(text, packet),
      )
      .map((parts) => trace(...parts));
    const property = fc.property(fc.array(any), (traces) => {
      const result = maskTraces(traces, secrets);
      sipLogOf(result);
      cluesOf(result);
      return toPcap(result).length === traces.reduce((sum, { bytes }) => sum + 16 + 20 + 8 + bytes.length, 24);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
