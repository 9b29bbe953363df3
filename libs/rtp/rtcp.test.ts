import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RtpHeader } from './packet.js';
import { Reception } from './reception.js';
import { Reporter } from './rtcp.js';

const NOW_MS = Date.UTC(2030, 0, 1);
const sent = (ssrc: number) => ({ ssrc, timestamp: 160, packets: 4, octets: 640 });

function heard(ssrc: number, ...sequences: number[]) {
  const reception = new Reception();
  for (const sequence of sequences) reception.register(Object.assign(new RtpHeader(), { ssrc, sequence }), true, 0);
  return reception;
}

test('a report tells the peer what was lost, across a wrap', () => {
  const report = new Reporter('us').write(sent(1), heard(2, 65_534, 65_535, 1), NOW_MS);
  expect(report.subarray(0, 8).toString('hex')).toBe('81c8000c00000001');
  // Its SSRC; a quarter lost, which is one packet; one wrap and sequence number 1.
  expect(report.subarray(28, 40).toString('hex')).toBe('00000002' + '40000001' + '00010001');
  expect(report.subarray(52).toString('hex')).toBe('81ca0003' + '00000001' + '0102757300000000');
});

test('the round trip leaves out the time that the peer held our report', () => {
  const [us, peer] = [new Reporter('us'), new Reporter('peer')];
  peer.read(us.write(sent(1), heard(2), NOW_MS), 2, NOW_MS + 30);
  us.read(peer.write(sent(2), heard(1, 1), NOW_MS + 3030), 1, NOW_MS + 3080);
  expect(us.roundTripMs).toBeCloseTo(80, 1);
});

test('a damaged report never yields an absurd round trip', () => {
  const report = new Reporter('peer').write(sent(2), heard(1, 1), NOW_MS);
  fc.assert(
    fc.property(fc.nat(report.length), fc.uint8Array(), (at, garbage) => {
      const us = new Reporter('us');
      us.read(Buffer.concat([report.subarray(0, at), garbage, report.subarray(at + garbage.length)]), 1, NOW_MS);
      us.read(report.subarray(0, at), 1, NOW_MS);
      expect(us.roundTripMs ?? 0).toBeLessThan(10_000);
    }),
    { seed: 1, numRuns: 500 },
  );
});
