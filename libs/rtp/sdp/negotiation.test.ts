import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SdpError } from './description.js';
import { type MediaPreferences, Negotiation } from './negotiation.js';

const KEY = Buffer.alloc(30, 7).toString('base64');
const sdp = (...lines: string[]) => ['v=0', 'c=IN IP4 192.0.2.1', ...lines, ''].join('\r\n');
const ours = (srtp: MediaPreferences['srtp'] = 'off') =>
  new Negotiation({ codecs: ['PCMU', 'PCMA'], srtp, events: true });
const streams = (text: string) => text.match(/^m=.*/gm);

test("an answer takes the peer's first codec that we have, and declines its other streams in place", () => {
  const negotiation = ours();
  const { sdp: answer, plan } = negotiation.answer(
    sdp(
      'm=video 5000 RTP/AVP 31',
      'm=audio 4000 RTP/AVP 18 8 0 96',
      'c=IN IP6 2001:DB8:0::1',
      'a=rtpmap:96 telephone-event/8000',
    ),
  );
  expect(streams(answer)).toEqual(['m=video 0 RTP/AVP 31', 'm=audio 9 RTP/AVP 8 96']);
  expect(plan).toMatchObject({ codec: 'PCMA', sendEventType: 96, remote: { address: '2001:db8::1', port: 4000 } });
  expect(negotiation.offer()).toBe(answer);
});

test('an offer that the peer asked for has every codec again, and keeps the numbers in use', () => {
  const negotiation = ours();
  negotiation.answer(sdp('m=audio 4000 RTP/AVP 8 96', 'a=rtpmap:96 telephone-event/8000'));
  expect(streams(negotiation.offerEverything())).toEqual(['m=audio 9 RTP/AVP 8 96 0']);
});

test.each([
  ['a=inactive', false],
  ['a=sendonly', false],
  ['c=IN IP4 0.0.0.0', false],
  ['a=recvonly', true],
])('after %s, sending is %s', (line, sending) => {
  expect(ours().answer(sdp('m=audio 4000 RTP/AVP 0', line)).plan.sending).toBe(sending);
});

test('the version of our SDP moves only with its content', () => {
  const negotiation = ours();
  const versions = ['0', '0', '8'].map(
    (type) => /o=- \d+ (\d+)/.exec(negotiation.answer(sdp(`m=audio 4000 RTP/AVP ${type}`)).sdp)![1],
  );
  expect(versions).toEqual(['1', '1', '2']);
});

test('of several keys, the first that we can use is answered under its own tag', () => {
  const offer = sdp(
    'm=audio 4000 RTP/SAVP 0',
    `a=crypto:1 AEAD_AES_256_GCM inline:${KEY}`,
    `a=crypto:2 AES_CM_128_HMAC_SHA1_80 inline:${KEY} UNENCRYPTED_SRTP`,
    `a=crypto:3 AES_CM_128_HMAC_SHA1_32 inline:${KEY}|2^31|1:4`,
  );
  const { sdp: answer, plan } = ours('optional').answer(offer);
  expect(answer.match(/a=crypto:\d \w+/g)).toEqual(['a=crypto:3 AES_CM_128_HMAC_SHA1_32']);
  expect(plan.srtp?.remote).toMatchObject({ master: KEY, identifierBytes: 4 });
  expect(() => ours().answer(offer)).toThrow('insists on SRTP');
});

test.each([
  ['over 16384 bytes', sdp('m=audio 4000 RTP/AVP 0', `a=${'x'.repeat(20_000)}`)],
  ['over 16 streams', sdp(...Array(17).fill('m=audio 4000 RTP/AVP 0'))],
  ['names no address', 'm=audio 4000 RTP/AVP 0'],
  ['no open RTP audio stream', sdp('m=image 4000 udptl t38')],
])('an offer is refused with "%s"', (words, offer) => {
  expect(() => ours().answer(offer)).toThrow(words);
});

test('a damaged offer is either refused as such, or gets an answer that is itself sound', () => {
  const offer = sdp(
    'm=video 1 RTP/AVP 31',
    'm=audio 4000 RTP/AVP 0 96',
    'a=rtpmap:96 telephone-event/8000',
    'a=rtcp:9',
    `a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:${KEY}`,
  );
  fc.assert(
    fc.property(fc.nat(offer.length), fc.nat(10), fc.string({ unit: 'binary-ascii' }), (at, cut, garbage) => {
      let answer: string;
      try {
        answer = ours('optional').answer(offer.slice(0, at) + garbage + offer.slice(at + cut)).sdp;
      } catch (error) {
        return error instanceof SdpError;
      }
      return /^(?:[a-z]=[ -~]+\r\n)+$/.test(answer) && ours('optional').answer(answer).plan.codec === 'PCMU';
    }),
    { seed: 1, numRuns: 500 },
  );
});
