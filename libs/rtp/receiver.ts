import { type Codec, type CodecName, createCodec } from './codecs/codec.js';
import { JitterBuffer } from './jitter-buffer.js';
import { EventReader } from './keys/events.js';
import { Latch } from './latch.js';
import { FRAME_SAMPLES, MAX_PACKET_BYTES, RtpHeader } from './packet.js';
import type { Endpoint, MediaPlan } from './plan.js';
import { Reception } from './reception.js';
import { Srtp } from './srtp.js';

/** RFC 3389. Peers send it whether or not it was negotiated. */
const COMFORT_NOISE_TYPE = 13;
/** Nobody presses keys faster than this, so more is a flood. */
const SHORTEST_KEY_INTERVAL_MS = 20;
const KEY_BURST = 32;

/** Shared by all calls, since a packet is dealt with before the next is read. */
const decoded = new Int16Array(MAX_PACKET_BYTES);
const decodedFrame = decoded.subarray(0, FRAME_SAMPLES);

/** Takes whatever arrives at a call's port, and keeps what is that call's audio and keys. */
export class Receiver {
  readonly buffer = new JitterBuffer();
  readonly reception = new Reception();
  readonly latch: Latch;
  srtp: Srtp | undefined;
  /** RTP that came but was not heard: from a stranger, in an unknown format, or under another key. */
  refused = 0;
  private readonly header = new RtpHeader();
  private readonly codecs = new Map<CodecName, Codec>();
  private events = new EventReader();
  private types: MediaPlan['receiveTypes'] = new Map();
  private keysBookedUntilMs = 0;

  constructor(
    trustsAnySource: boolean,
    private readonly onKey: (key: string) => void,
  ) {
    this.latch = new Latch(trustsAnySource);
  }

  follow(plan: MediaPlan, nowMs: number): void {
    this.types = plan.receiveTypes;
    this.latch.open(plan.remote, plan.signallingAddress, nowMs);
    if (plan.srtp?.remote.master !== this.srtp?.key.master) this.srtp = plan.srtp && new Srtp(plan.srtp.remote);
  }

  receive(datagram: Buffer, from: Endpoint, nowMs: number): void {
    const { header } = this;
    if (!header.read(datagram)) return;
    const format = this.types.get(header.payloadType);
    const packet = this.srtp ? this.srtp.unprotect(datagram, header) : datagram;
    if (!packet || (!format && header.payloadType !== COMFORT_NOISE_TYPE) || !this.latch.admits(from, nowMs)) {
      this.refused++;
      return;
    }
    const isNewSource = header.ssrc !== this.reception.ssrc;
    const arrival = this.reception.register(header, format !== undefined && format !== 'event', nowMs);
    if (arrival === 'duplicate') return;
    if (isNewSource) this.events = new EventReader();
    this.buffer.notice(arrival, this.reception.skipped);
    const payload = header.payloadOf(packet);
    if (format === 'event') this.hearEvent(payload, nowMs);
    else if (format) this.hearAudio(format, payload, arrival === 'late');
    else if (arrival !== 'late') this.buffer.pause();
  }

  private hearEvent(payload: Buffer, nowMs: number): void {
    const key = this.events.read(this.header.timestamp, payload);
    if (!key || this.keysBookedUntilMs > nowMs + KEY_BURST * SHORTEST_KEY_INTERVAL_MS) return;
    this.keysBookedUntilMs = Math.max(this.keysBookedUntilMs, nowMs) + SHORTEST_KEY_INTERVAL_MS;
    this.onKey(key);
  }

  private hearAudio(name: CodecName, payload: Buffer, isLate: boolean): void {
    if (payload.length === 0) return;
    let codec = this.codecs.get(name);
    if (!codec) this.codecs.set(name, (codec = createCodec(name)));
    codec.decode(payload, decoded);
    this.buffer.put(this.header, isLate, payload.length === FRAME_SAMPLES ? decodedFrame : decoded, payload.length);
  }
}
