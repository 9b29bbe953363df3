import { randomInt } from 'node:crypto';
import { type Codec, createCodec } from './codecs/codec.js';
import { EVENT_BYTES, writeEvent } from './keys/events.js';
import { writeTone } from './keys/tones.js';
import { FRAME_MS, FRAME_SAMPLES, HEADER_BYTES, RtpHeader } from './packet.js';
import type { MediaPlan } from './plan.js';
import type { Sent } from './rtcp.js';

/** RFC 4733 section 2.5.1.4. */
const END_PACKETS = 3;

export interface KeyStyle {
  toneMs: number;
  gapMs: number;
}

interface Press {
  key: string;
  toneTicks: number;
  gapTicks: number;
  onSent: (() => void) | undefined;
}

/** Makes one packet for each tick: a key if one is being pressed, or else queued audio, or else silence. */
export class Sender implements Sent {
  readonly header = new RtpHeader();
  readonly ssrc = randomInt(2 ** 32);
  timestamp = randomInt(2 ** 32);
  packets = 0;
  octets = 0;
  private readonly audioPacket = Buffer.alloc(HEADER_BYTES + FRAME_SAMPLES);
  private readonly eventPacket = this.audioPacket.subarray(0, HEADER_BYTES + EVENT_BYTES);
  private readonly payload = this.audioPacket.subarray(HEADER_BYTES);
  private readonly frame = new Int16Array(FRAME_SAMPLES);
  private readonly clips: { samples: Int16Array; played: number; onPlayed: () => void }[] = [];
  private readonly presses: Press[] = [];
  private pressTicks = 0;
  private pressTimestamp = 0;
  private plan: MediaPlan | undefined;
  private codec: Codec | undefined;
  private opensSpurt = true;
  /** The payload is G.711's silence, which needs no encoding again. G.722's depends on what came before. */
  private holdsSilence = false;

  constructor() {
    this.header.ssrc = this.ssrc;
    // In the lower half, so that SRTP's first wrap is far from the start (RFC 3711 section 3.3.1).
    this.header.sequence = randomInt(2 ** 15);
  }

  follow(plan: MediaPlan): void {
    if (plan.codec !== this.plan?.codec) this.codec = createCodec(plan.codec);
    this.plan = plan;
    this.holdsSilence = false;
  }

  play(samples: Int16Array, onPlayed: () => void): void {
    this.clips.push({ samples, played: 0, onPlayed });
  }

  stopPlaying(): void {
    for (const clip of this.clips.splice(0)) clip.onPlayed();
  }

  /** As events where the plan has a payload type for them, and otherwise as tones. */
  press(keys: string, style: KeyStyle, onSent: () => void): void {
    const toneTicks = Math.max(2, Math.ceil(style.toneMs / FRAME_MS));
    const gapTicks = Math.max(END_PACKETS - 1, Math.ceil(style.gapMs / FRAME_MS));
    for (let i = 0; i < keys.length; i++) {
      this.presses.push({ key: keys[i]!, toneTicks, gapTicks, onSent: i === keys.length - 1 ? onSent : undefined });
    }
  }

  /** The packet is overwritten by the next one. On hold there is none, but time and the queues move on. */
  next(): Buffer | undefined {
    const { plan } = this;
    if (!plan) return undefined;
    this.timestamp = (this.timestamp + FRAME_SAMPLES) >>> 0;
    const press = this.presses[0];
    const isSilent = !press && this.clips.length === 0;
    const packet = press
      ? this.nextOfPress(press, plan)
      : this.audio(plan, isSilent && this.holdsSilence ? undefined : this.fillFromClips());
    this.holdsSilence = isSilent && plan.codec !== 'G722';
    if (!plan.sending) {
      this.opensSpurt = true;
      return undefined;
    }
    this.header.sequence = (this.header.sequence + 1) & 0xffff;
    this.header.write(packet);
    this.packets++;
    this.octets += packet.length - HEADER_BYTES;
    return packet;
  }

  private nextOfPress(press: Press, plan: MediaPlan): Buffer {
    const tick = this.pressTicks++;
    if (tick === 0) this.pressTimestamp = this.timestamp;
    if (this.pressTicks === press.toneTicks) press.onSent?.();
    if (this.pressTicks === press.toneTicks + press.gapTicks) {
      this.presses.shift();
      this.pressTicks = 0;
    }
    if (plan.sendEventType !== undefined && tick < press.toneTicks + END_PACKETS - 1) {
      const ticks = Math.min(tick + 1, press.toneTicks);
      writeEvent(this.payload, press.key, ticks * FRAME_SAMPLES, ticks === press.toneTicks);
      this.header.marker = tick === 0;
      this.header.payloadType = plan.sendEventType;
      this.header.timestamp = this.pressTimestamp;
      return this.eventPacket;
    }
    if (tick < press.toneTicks) writeTone(this.frame, press.key, tick * FRAME_SAMPLES);
    else this.frame.fill(0);
    return this.audio(plan, this.frame);
  }

  /** Without a frame, the payload is the last one again. */
  private audio(plan: MediaPlan, frame: Int16Array | undefined): Buffer {
    if (frame) this.codec?.encode(frame, this.payload);
    this.header.marker = this.opensSpurt;
    this.header.payloadType = plan.sendType;
    this.header.timestamp = this.timestamp;
    this.opensSpurt = false;
    return this.audioPacket;
  }

  private fillFromClips(): Int16Array {
    let filled = 0;
    for (let clip = this.clips[0]; clip && filled < FRAME_SAMPLES; clip = this.clips[0]) {
      while (filled < FRAME_SAMPLES && clip.played < clip.samples.length)
        this.frame[filled++] = clip.samples[clip.played++]!;
      if (clip.played === clip.samples.length) this.clips.shift()?.onPlayed();
    }
    return this.frame.fill(0, filled);
  }
}
