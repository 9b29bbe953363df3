import type { Trace } from '#libs/line/sip-phone';
import { CODEC_NAMES, createCodec, STATIC_PAYLOAD_TYPES } from '#libs/rtp/codecs/codec';
import { EVENT_BYTES, KEYS } from '#libs/rtp/keys/events';
import { RtpHeader } from '#libs/rtp/packet';
import { maskSip } from './mask-sip.js';
import { ECHO_MS, HIDDEN_KEY, isWithin, type TraceSecrets } from './secrets.js';

const FIRST_DYNAMIC_TYPE = 96;
/** Five milliseconds of audio. An event is smaller, even with its SRTP tag. */
const MIN_AUDIO_BYTES = 40;

/** The packets in order of time, fit to be saved. Their sizes and their RTP headers stay as they were. */
export function maskTraces(traces: readonly Trace[], secrets: TraceSecrets): Trace[] {
  const header = new RtpHeader();
  const presses = new Map<string, boolean>();
  /** A press is sent several times. Its first packet says whether it is part of an answer. */
  const isSecretPress = ({ direction, timeMs }: Trace, id: string): boolean => {
    if (direction === 'received') return isWithin(secrets.keying, timeMs, ECHO_MS);
    if (!presses.has(id)) presses.set(id, isWithin(secrets.keying, timeMs));
    return presses.get(id) === true;
  };

  const maskMessage = (trace: Trace): Buffer => {
    const sequence = /^INFO [^]*?\nCSeq: *(\d+)/i.exec(Buffer.from(trace.bytes).toString('latin1'))?.[1];
    return maskSip(trace.bytes, secrets, sequence !== undefined && isSecretPress(trace, `info ${sequence}`));
  };

  const maskPacket = (trace: Trace): Buffer => {
    const packet = Buffer.from(trace.bytes);
    if (!header.read(packet)) return packet;
    const payload = header.payloadOf(packet);
    if (header.payloadType >= FIRST_DYNAMIC_TYPE && payload.length < MIN_AUDIO_BYTES) {
      if (!isSecretPress(trace, `event ${header.timestamp}`)) return packet;
      for (let at = 0; at < payload.length; at += EVENT_BYTES) payload[at] = KEYS.indexOf(HIDDEN_KEY);
    } else if (isSecretAudio(trace, secrets)) {
      const codec = CODEC_NAMES.find((name) => STATIC_PAYLOAD_TYPES[name] === header.payloadType) ?? 'PCMU';
      createCodec(codec).encode(new Int16Array(payload.length), payload);
    }
    return packet;
  };

  return traces
    .toSorted((a, b) => a.timeMs - b.timeMs)
    .map((trace) => {
      if (trace.kind === 'rtcp') return trace;
      return { ...trace, bytes: trace.kind === 'sip' ? maskMessage(trace) : maskPacket(trace) };
    });
}

function isSecretAudio({ direction, timeMs }: Trace, { keying, readBack }: TraceSecrets): boolean {
  return isWithin(keying, timeMs, ECHO_MS) || (direction === 'received' && isWithin(readBack, timeMs));
}
