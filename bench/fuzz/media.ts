import assert from 'node:assert';
import { EventReader } from '#libs/rtp/keys/events';
import { FRAME_MS, FRAME_SAMPLES, HEADER_BYTES, RtpHeader } from '#libs/rtp/packet';
import { Receiver } from '#libs/rtp/receiver';
import { Reception } from '#libs/rtp/reception';
import { Reporter } from '#libs/rtp/rtcp';
import { SdpError } from '#libs/rtp/sdp/description';
import { Negotiation } from '#libs/rtp/sdp/negotiation';
import { Srtp } from '#libs/rtp/srtp';
import { oneOf, type Parser, unlessRefused } from './mutator.js';

const PEER = { address: '192.0.2.1', port: 4000 };
const KEY = { suite: 'AES_CM_128_HMAC_SHA1_80', master: Buffer.alloc(30, 7).toString('base64') } as const;
const SENT = { ssrc: 1, timestamp: 160, packets: 4, octets: 640 };
const EPOCH_MS = Date.UTC(2030, 0, 1);
/** A second. The jitter buffer never waits that long, so more means that the line has stalled. */
const MAX_FRAMES_OWED = 50;

const sdp = (...lines: string[]): string => ['v=0', 'o=- 1 1 IN IP4 192.0.2.1', 's=-', ...lines, ''].join('\r\n');
const PLAIN_SDP = sdp(
  'c=IN IP4 192.0.2.1',
  't=0 0',
  'm=audio 4000 RTP/AVP 0 8 9 101',
  'a=rtpmap:101 telephone-event/8000',
);
const negotiation = (): Negotiation =>
  new Negotiation({ codecs: ['PCMU', 'PCMA', 'G722'], srtp: 'optional', events: true });

/** The `n`th packet of a stream that goes through every payload type, some with an extension and padding. */
function packet(n: number): { bytes: Buffer; header: RtpHeader } {
  const payloadType = [0, 0, 0, 8, 9, 13, 101][n % 7]!;
  const numbers = { payloadType, sequence: n & 0xffff, timestamp: (FRAME_SAMPLES * n) >>> 0, ssrc: 2 };
  const header = Object.assign(new RtpHeader(), numbers);
  const bytes = Buffer.alloc(HEADER_BYTES + (payloadType > 9 ? 4 : FRAME_SAMPLES), n % 12);
  header.write(bytes);
  if (n % 5 === 0 && payloadType <= 9) {
    bytes[0]! |= 0x30;
    bytes.writeUInt32BE(0xbede_0001, HEADER_BYTES);
    header.read(bytes);
  }
  return { bytes, header };
}

function report(): Buffer {
  const [peer, reception] = [new Reporter('peer'), new Reception()];
  reception.register(Object.assign(new RtpHeader(), { ssrc: SENT.ssrc }), true, 0);
  peer.read(new Reporter('us').write(SENT, new Reception(), EPOCH_MS), 2, EPOCH_MS);
  return peer.write({ ...SENT, ssrc: 2 }, reception, EPOCH_MS + 20);
}
const REPORT = report();

/** One long call, so that each packet meets the state that those before it left. */
function rtp(): Parser {
  const receiver = new Receiver(false, (key) => assert.match(key, /^[\d*#A-D]$/));
  receiver.follow(negotiation().acceptAnswer(PLAIN_SDP), 0);
  const [reporter, frame] = [new Reporter('us'), new Int16Array(FRAME_SAMPLES)];
  let [ticks, frames] = [0, 0];
  return {
    sample: (n) => packet(n).bytes,
    read(input) {
      const { received } = receiver.reception;
      receiver.receive(input, PEER, FRAME_MS * ++ticks);
      receiver.buffer.tick();
      while (receiver.buffer.take(frame, 0)) frames++;
      assert(frames <= ticks && ticks - frames <= MAX_FRAMES_OWED, `${frames} frames came in ${ticks} ticks.`);
      if (ticks % 50 === 0) reporter.write(SENT, receiver.reception, EPOCH_MS + FRAME_MS * ticks);
      return receiver.reception.received > received;
    },
  };
}

/** Even inputs are SRTP and odd ones SRTCP. Only one that the edits left as it was may be accepted. */
function srtp(): Parser {
  const [sender, receiver, header] = [new Srtp(KEY), new Srtp(KEY), new RtpHeader()];
  let genuine: Buffer = Buffer.alloc(0);
  return {
    sample(n) {
      const plain = packet(n >> 1);
      return (genuine = n % 2 === 0 ? sender.protect(plain.bytes, plain.header) : sender.protectControl(REPORT));
    },
    read(input) {
      const isIntact = input.equals(genuine);
      const plain =
        (header.read(input) ? receiver.unprotect(input, header) : undefined) ?? receiver.unprotectControl(input);
      assert(isIntact || !plain, 'A forged packet was accepted.');
      return plain !== undefined;
    },
  };
}

function keyEvents(): Parser {
  const reader = new EventReader();
  return {
    // The timestamp, and then the event.
    sample(n) {
      const bytes = Buffer.of(0, 0, 0, 0, (n >> 2) % 16, n % 4 === 3 ? 0x8a : 0x0a, 0, 160);
      bytes.writeUInt32BE((1120 * (n >> 2)) >>> 0);
      return bytes;
    },
    read(input) {
      const key = reader.read(input.length < 4 ? 0 : input.readUInt32BE(), input.subarray(4));
      if (key !== undefined) assert.match(key, /^[\d*#A-D]$/);
      return key !== undefined;
    },
  };
}

export const MEDIA_PARSERS: Record<string, Parser> = {
  sdp: {
    sample: oneOf(
      PLAIN_SDP,
      sdp(
        'm=video 5000 RTP/AVP 31',
        'm=audio 4000 RTP/SAVP 18 9 96',
        'c=IN IP6 2001:db8::1',
        'a=rtpmap:96 telephone-event/8000',
        'a=rtcp:4009 IN IP6 2001:db8::1',
        `a=crypto:1 ${KEY.suite} inline:${KEY.master}|2^31|1:4 WSH=64`,
        'a=sendonly',
      ),
    ),
    read(input) {
      const answer = unlessRefused(SdpError, () => negotiation().answer(String(input)));
      if (!answer) return false;
      const { remote, remoteControlPort, srtp: keys } = answer.plan;
      assert.match(answer.sdp, /^(?:[a-z]=[ -~]+\r\n)+$/);
      // A socket throws on any other port, and a cipher on a key of another length.
      for (const port of [remote.port, remoteControlPort]) assert(Number.isInteger(port) && port > 0 && port < 65_536);
      if (keys) assert.equal(Buffer.from(keys.remote.master, 'base64').length, 30);
      return true;
    },
  },
  rtp: rtp(),
  rtcp: {
    sample: () => REPORT,
    read(input) {
      const reporter = new Reporter('us');
      reporter.read(input, SENT.ssrc, EPOCH_MS + 50);
      assert((reporter.roundTripMs ?? 0) >= 0 && (reporter.roundTripMs ?? 0) < 10_000);
      return reporter.roundTripMs !== undefined;
    },
  },
  srtp: srtp(),
  'key-events': keyEvents(),
};
