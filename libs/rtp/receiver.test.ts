import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeMuLaw } from '#libs/audio/g711';
import { rtpPacket } from '../../test/peers/scripted-media.js';
import { Receiver } from './receiver.js';
import { Negotiation } from './sdp/negotiation.js';

const PEER = { address: '192.0.2.1', port: 4000 };
const SDP = 'c=IN IP4 192.0.2.1\r\nm=audio 4000 RTP/AVP 0\r\n';
const SEEDED = { seed: 1, numRuns: 60, endOnFailure: true };
type Timed = [atMs: number, packet: Buffer];

/** Loud, never zero, and with no short period, so that one sample too many or too few shows. */
const speech = (ms: number) => Uint8Array.from({ length: 8 * ms }, (_, i) => (i * 7 + (i >> 6)) % 61);

function packets(
  coded: Uint8Array,
  { packetMs = 20, atMs = 0, sequence = 65_530, timestamp = 2 ** 32 - 999, ssrc = 7 } = {},
): Timed[] {
  const size = 8 * packetMs;
  return Array.from({ length: Math.ceil(coded.length / size) }, (_, i) => [
    atMs + i * packetMs,
    rtpPacket({
      marker: i === 0,
      ssrc,
      sequence: sequence + i,
      timestamp: timestamp + i * size,
      payload: coded.subarray(i * size, (i + 1) * size),
    }),
  ]);
}

/** Runs the media clock for `totalMs` over these arrivals. */
function listen(arrivals: Timed[], totalMs: number) {
  const keys: string[] = [];
  const receiver = new Receiver(false, (key) => keys.push(key));
  receiver.follow(new Negotiation({ codecs: ['PCMU'], srtp: 'off', events: true }).acceptAnswer(SDP), 0);
  const queue = arrivals.toSorted((a, b) => a[0] - b[0]);
  const frames: { samples: Int16Array; lost: boolean; atMs: number }[] = [];
  for (let atMs = 0, next = 0; atMs < totalMs; atMs += 20) {
    for (; queue[next] && queue[next]![0] <= atMs; next++) receiver.receive(queue[next]![1], PEER, queue[next]![0]);
    receiver.buffer.tick();
    for (;;) {
      const samples = new Int16Array(160);
      const state = receiver.buffer.take(samples, 0);
      if (!state) break;
      frames.push({ samples, lost: state === 'lost', atMs });
    }
  }
  const all = Int16Array.from(frames.flatMap(({ samples }) => [...samples]));
  const sound = all.subarray(all.findIndex(Boolean), all.findLastIndex(Boolean) + 1);
  return { frames, sound: sound.join(), length: sound.length, keys: keys.join(''), reception: receiver.reception };
}

const heard = (...parts: (Uint8Array | number)[]) =>
  parts.flatMap((part) => [...(typeof part === 'number' ? new Int16Array(8 * part) : decodeMuLaw(part))]).join();

describe('speech arrives sample for sample', () => {
  test('in packets of 10 to 40 ms that come late, twice and out of order', () => {
    const delays = fc.array(fc.integer({ min: 0, max: 55 }), { minLength: 60, maxLength: 60 });
    fc.assert(
      fc.property(fc.constantFrom(10, 20, 30, 40), delays, (packetMs, delaysMs) => {
        const sent = packets(speech(600), { packetMs });
        const late = sent.map(([atMs, packet], i): Timed => [atMs + (i === 0 ? 0 : delaysMs[i]!), packet]);
        const { sound, frames, reception } = listen(
          [...late, ...late.map(([atMs, packet]): Timed => [atMs + 30, packet])],
          1400,
        );
        expect(sound).toBe(heard(speech(600)));
        expect([frames.length, reception.received, reception.lost]).toEqual([70, sent.length, 0]);
      }),
      SEEDED,
    );
  });

  test('when the sender stalls for 300 ms and then catches up', () => {
    const stalled = packets(speech(1000)).map(([atMs, packet]): Timed => [
      atMs >= 200 ? Math.max(atMs, 500) : atMs,
      packet,
    ]);
    expect(listen(stalled, 1600).sound).toBe(heard(speech(1000)));
  });

  test('behind contributing sources and a header extension, and before padding', () => {
    const dressed = packets(speech(100)).map(([atMs, packet]): Timed => {
      const extras = Buffer.from([1, 2, 3, 4, 0xbe, 0xde, 0, 1, 9, 9, 9, 9]);
      const header = Buffer.from([0xb1, ...packet.subarray(1, 12)]);
      return [atMs, Buffer.concat([header, extras, packet.subarray(12), Buffer.from([0, 0, 3])])];
    });
    expect(listen(dressed, 700).sound).toBe(heard(speech(100)));
  });

  test.each([
    ['the SSRC changes', { ssrc: 8, sequence: 5, timestamp: 0 }],
    ['the sequence numbers restart far away', { sequence: 30_000, timestamp: 77 }],
    ['the sequence numbers restart just behind', { sequence: 100, timestamp: 1600 }],
    ['the sequence numbers and the timestamp restart a few seconds ahead', { sequence: 300, timestamp: 32_000 }],
    ['the timestamp jumps ahead', { sequence: 110, timestamp: 9_000_000 }],
    ['the timestamp is nudged forward', { sequence: 110, timestamp: 1760 }],
    ['the timestamp is nudged back', { sequence: 110, timestamp: 1448 }],
  ])('when %s', (_, numbers) => {
    const arrivals = [
      ...packets(speech(200), { sequence: 100, timestamp: 0 }),
      ...packets(speech(200), { atMs: 200, ...numbers }),
    ];
    const { sound, reception } = listen(arrivals, 1000);
    expect([sound, reception.lost]).toEqual([heard(speech(200), speech(200)), 0]);
  });
});

test('on a good line a frame waits for one tick and no more', () => {
  const { frames } = listen(packets(speech(200), { atMs: 100 }), 200);
  expect(frames.find(({ samples }) => samples[0])?.atMs).toBe(120);
});

test('a second of lost packets counts as loss, not as a restart', () => {
  expect(listen(packets(speech(1400)).toSpliced(10, 50), 2000).reception.lost).toBe(50);
});

test('a lost packet is a lost frame, and what follows keeps its place', () => {
  const { frames, sound, reception } = listen(packets(speech(200)).toSpliced(4, 1), 800);
  expect(sound).toBe(heard(speech(80), 20, speech(200).subarray(800)));
  expect([frames.filter(({ lost }) => lost).length, reception.lost]).toEqual([1, 1]);
});

test.each([120, 15_000])('a pause of %d ms with no packets is kept, as silence and not as loss', (pauseMs) => {
  const later = { atMs: 200 + pauseMs, sequence: 10, timestamp: 8 * (200 + pauseMs) };
  const { frames, sound } = listen(
    [...packets(speech(200), { sequence: 0, timestamp: 0 }), ...packets(speech(200), later)],
    pauseMs + 1000,
  );
  expect(sound).toBe(heard(speech(200), pauseMs, speech(200)));
  expect(frames.some(({ lost }) => lost)).toBe(false);
});

test('comfort noise is silence, and its frames are not waited for', () => {
  const noise = rtpPacket({ type: 13, sequence: 5, timestamp: 800, payload: Buffer.from([40]) });
  const { frames, sound } = listen([...packets(speech(100), { sequence: 0, timestamp: 0 }), [100, noise]], 200);
  expect([sound, frames.length]).toEqual([heard(speech(100)), 10]);
});

test.each([0.99, 1.01])('a sender whose clock runs at %d of ours is made up for in its pauses only', (rate) => {
  const spurt = [...speech(1000), ...new Uint8Array(8000).fill(0xff)];
  const sent = packets(Uint8Array.from(Array(15).fill(spurt).flat())).map(([atMs, packet]): Timed => [
    atMs / rate,
    packet,
  ]);
  const { frames, sound } = listen(sent, 30_000 / rate);
  expect(sound.split(/(?:,0)+,/)).toEqual(Array(15).fill(heard(speech(1000))));
  expect(Math.abs(frames.findLast(({ samples }) => samples[0])!.atMs - 29_000 / rate)).toBeLessThan(120);
  expect(30_000 / rate / 20 - frames.length).toBeLessThan(6);
});

test('a key is heard once, whichever of its packets survive', () => {
  fc.assert(
    fc.property(
      fc.array(fc.subarray([0, 1, 2, 3, 4, 5], { minLength: 1 }), { minLength: 3, maxLength: 3 }),
      (survivors) => {
        const arrivals = survivors.flatMap((kept, press) =>
          kept.map((i): Timed => {
            const payload = Buffer.from([1, i >= 3 ? 0x80 : 0, 0, 160]);
            return [
              140 * press + 20 * i,
              rtpPacket({ type: 101, sequence: 6 * press + i, timestamp: 1120 * press, payload }),
            ];
          }),
        );
        expect(listen(arrivals, 500).keys).toBe('111');
      },
    ),
    SEEDED,
  );
});

test('whatever bytes arrive, there is a frame for every tick', () => {
  const field = fc.oneof(fc.nat(2000), fc.nat(2 ** 32 - 1));
  const shaped = fc.record({
    type: fc.constantFrom(0, 13, 101, 55),
    sequence: field,
    timestamp: field,
    payload: fc.uint8Array({ maxLength: 400, size: 'max' }),
  });
  const packet = fc.oneof(
    shaped.map(rtpPacket),
    fc.uint8Array({ maxLength: 40, size: 'max' }).map((bytes) => Buffer.from(bytes)),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(500), packet), { maxLength: 60, size: 'max' }), (arrivals) => {
      expect(listen(arrivals, 3000).frames).toHaveLength(150);
    }),
    SEEDED,
  );
});
