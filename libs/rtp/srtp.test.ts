import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rtpPacket } from '../../test/peers/scripted-media.js';
import { RtpHeader } from './packet.js';
import { deriveKey, Srtp } from './srtp.js';

const MASTER = Buffer.from('e1f97a0d3e018be0d64fa32c06de41390ec675ad498afeebb6960b3aabe6', 'hex');
const srtp = () => new Srtp({ suite: 'AES_CM_128_HMAC_SHA1_80', master: MASTER.toString('base64') });
const plain = (sequence: number) => rtpPacket({ sequence, payload: Buffer.from('the words of a prompt') });

function run(context: Srtp, step: 'protect' | 'unprotect', packet: Buffer) {
  const header = new RtpHeader();
  return header.read(packet) ? context[step](Buffer.from(packet), header) : undefined;
}

test('session keys are those of RFC 3711 appendix B.3', () => {
  expect(
    [deriveKey(MASTER, 0, 16), deriveKey(MASTER, 1, 20), deriveKey(MASTER, 2, 14)].map((key) => key.toString('hex')),
  ).toEqual([
    'c61e7a93744f39ee10734afe3ff7a087',
    'cebe321f6ff7716b6fd4ab49af256a156d38baa4',
    '30cbbc08863d8c85d49db34a9ae1',
  ]);
});

test('packets are read across a wrap and out of order, but each only once', () => {
  const [sender, receiver] = [srtp(), srtp()];
  const sent = [65_534, 65_535, 0, 1].map((sequence) => run(sender, 'protect', plain(sequence))!);
  expect(sent[0]!.includes('words')).toBe(false);
  const heard = [0, 2, 1, 3, 2].map((i) => run(receiver, 'unprotect', sent[i]!));
  expect(heard).toEqual([plain(65_534), plain(0), plain(65_535), plain(1), undefined]);
});

test('a packet or report with any bit changed, or cut short, is refused', () => {
  const packet = run(srtp(), 'protect', plain(5))!;
  const report = srtp().protectControl(plain(5));
  expect(srtp().unprotectControl(Buffer.from(report))).toEqual(plain(5));
  fc.assert(
    fc.property(fc.nat(packet.length - 1), fc.nat(7), fc.boolean(), (at, bit, isCut) => {
      const damage = (bytes: Buffer) =>
        Buffer.from(isCut ? bytes.subarray(0, at) : bytes.map((byte, i) => (i === at ? byte ^ (1 << bit) : byte)));
      expect([run(srtp(), 'unprotect', damage(packet)), srtp().unprotectControl(damage(report))]).toEqual([
        undefined,
        undefined,
      ]);
    }),
    { seed: 1 },
  );
});
