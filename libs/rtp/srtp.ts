import { createCipheriv, createHmac, timingSafeEqual } from 'node:crypto';
import { type RtpHeader, sequenceDistance } from './packet.js';

/** The suites of RFC 4568 section 6.2, with the length of their tags on RTP. */
export const TAG_BYTES = { AES_CM_128_HMAC_SHA1_80: 10, AES_CM_128_HMAC_SHA1_32: 4 };
export type Suite = keyof typeof TAG_BYTES;

const KEY_BYTES = 16;
const SALT_BYTES = 14;
const AUTH_KEY_BYTES = 20;
export const MASTER_BYTES = KEY_BYTES + SALT_BYTES;
const CONTROL_TAG_BYTES = 10;
const CONTROL_HEADER_BYTES = 8;
const ENCRYPTED = 0x8000_0000;
const REPLAY_WINDOW = 64;
/** A call has one source, and a few more after transfers. */
const MAX_SOURCES = 16;

export interface SrtpKey {
  suite: Suite;
  /** The master key and salt, in base64. */
  master: string;
  /** Sent before the tag when the key's owner asks for that. */
  identifierBytes?: number;
}

/** RFC 3711 section 4.3.1, with a key derivation rate of 0. */
export function deriveKey(master: Buffer, label: number, bytes: number): Buffer {
  const iv = Buffer.alloc(16);
  master.copy(iv, 0, KEY_BYTES);
  iv[7]! ^= label;
  return createCipheriv('aes-128-ctr', master.subarray(0, KEY_BYTES), iv).update(Buffer.alloc(bytes));
}

class SessionKeys {
  private readonly key: Buffer;
  private readonly authKey: Buffer;
  private readonly salt: Buffer;
  private readonly iv = Buffer.alloc(16);

  constructor(master: Buffer, firstLabel: number) {
    this.key = deriveKey(master, firstLabel, KEY_BYTES);
    this.authKey = deriveKey(master, firstLabel + 1, AUTH_KEY_BYTES);
    this.salt = deriveKey(master, firstLabel + 2, SALT_BYTES);
  }

  /** Section 4.1.1. Encrypts or decrypts, in place. */
  cipher(bytes: Buffer, ssrc: number, index: number): void {
    this.iv.fill(0).writeUInt32BE(ssrc, 4);
    this.iv.writeUIntBE(index, 8, 6);
    for (let i = 0; i < SALT_BYTES; i++) this.iv[i]! ^= this.salt[i]!;
    createCipheriv('aes-128-ctr', this.key, this.iv).update(bytes).copy(bytes);
  }

  /** Section 4.2. RTP also signs its rollover counter. */
  tag(bytes: Buffer, length: number, rollover?: number): Buffer {
    const hmac = createHmac('sha1', this.authKey).update(bytes);
    if (rollover !== undefined) hmac.update(this.iv.subarray(0, this.iv.writeUInt32BE(rollover, 0)));
    return hmac.digest().subarray(0, length);
  }
}

/** Section 3.3.2. */
class ReplayWindow {
  highest = -1;
  private readonly seen = new Float64Array(REPLAY_WINDOW).fill(-1);

  admit(index: number): boolean {
    if (index <= this.highest - REPLAY_WINDOW || this.seen[index % REPLAY_WINDOW] === index) return false;
    this.seen[index % REPLAY_WINDOW] = index;
    this.highest = Math.max(this.highest, index);
    return true;
  }
}

/** SRTP and SRTCP (RFC 3711) in one direction, under one key. */
export class Srtp {
  private readonly media: SessionKeys;
  private readonly control: SessionKeys;
  private readonly sources = new Map<number, ReplayWindow>();
  private readonly controlSources = new Map<number, ReplayWindow>();
  private controlIndex = 0;

  constructor(readonly key: SrtpKey) {
    const master = Buffer.from(key.master, 'base64');
    this.media = new SessionKeys(master, 0);
    this.control = new SessionKeys(master, 3);
  }

  protect(plain: Buffer, header: RtpHeader): Buffer {
    const index = this.indexOf(header);
    admit(this.sources, header.ssrc, index);
    this.media.cipher(plain.subarray(header.payloadStart), header.ssrc, index);
    return Buffer.concat([plain, this.media.tag(plain, TAG_BYTES[this.key.suite], Math.floor(index / 0x10000))]);
  }

  /** Decrypts in place. Gives nothing for a packet that is forged, damaged or replayed. */
  unprotect(packet: Buffer, header: RtpHeader): Buffer | undefined {
    const tagBytes = TAG_BYTES[this.key.suite];
    const end = packet.length - tagBytes - (this.key.identifierBytes ?? 0);
    const index = this.indexOf(header);
    if (end < header.payloadStart || index < 0) return undefined;
    const body = packet.subarray(0, end);
    const tag = this.media.tag(body, tagBytes, Math.floor(index / 0x10000));
    if (!timingSafeEqual(tag, packet.subarray(-tagBytes)) || !admit(this.sources, header.ssrc, index)) return undefined;
    this.media.cipher(body.subarray(header.payloadStart), header.ssrc, index);
    return body;
  }

  /** Section 3.4. */
  protectControl(plain: Buffer): Buffer {
    const packet = Buffer.concat([plain, Buffer.alloc(4)]);
    this.control.cipher(packet.subarray(CONTROL_HEADER_BYTES, -4), packet.readUInt32BE(4), ++this.controlIndex);
    packet.writeUInt32BE(ENCRYPTED + this.controlIndex, plain.length);
    return Buffer.concat([packet, this.control.tag(packet, CONTROL_TAG_BYTES)]);
  }

  unprotectControl(packet: Buffer): Buffer | undefined {
    const end = packet.length - CONTROL_TAG_BYTES - (this.key.identifierBytes ?? 0);
    if (end < CONTROL_HEADER_BYTES + 4) return undefined;
    const tag = this.control.tag(packet.subarray(0, end), CONTROL_TAG_BYTES);
    if (!timingSafeEqual(tag, packet.subarray(-CONTROL_TAG_BYTES))) return undefined;
    const ssrc = packet.readUInt32BE(4);
    const flaggedIndex = packet.readUInt32BE(end - 4);
    const index = flaggedIndex % ENCRYPTED;
    if (!admit(this.controlSources, ssrc, index)) return undefined;
    if (flaggedIndex >= ENCRYPTED) this.control.cipher(packet.subarray(CONTROL_HEADER_BYTES, end - 4), ssrc, index);
    return packet.subarray(0, end - 4);
  }

  /** Section 3.3.1: the sequence number, extended by the wraps that bring it nearest to the highest so far. */
  private indexOf({ ssrc, sequence }: RtpHeader): number {
    const highest = this.sources.get(ssrc)?.highest;
    return highest === undefined ? sequence : highest + sequenceDistance(sequence, highest % 0x10000);
  }
}

function admit(sources: Map<number, ReplayWindow>, ssrc: number, index: number): boolean {
  let window = sources.get(ssrc);
  if (!window) {
    if (sources.size >= MAX_SOURCES) sources.delete(sources.keys().next().value!);
    window = new ReplayWindow();
    sources.set(ssrc, window);
  }
  return window.admit(index);
}
