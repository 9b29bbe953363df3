/*
 * RFC 3550 section 5.1
 *
 *  0                   1                   2                   3
 *  0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1
 * |V=2|P|X|  CC   |M|     PT      |       sequence number         |
 * |                           timestamp                           |
 * |                             SSRC                              |
 * |            CC contributing sources, then an extension         |
 */
export const HEADER_BYTES = 12;
/** More than an Ethernet frame holds. */
export const MAX_PACKET_BYTES = 2048;
export const FRAME_MS = 20;
export const SAMPLES_PER_MS = 8;
export const FRAME_SAMPLES = FRAME_MS * SAMPLES_PER_MS;

const VERSION_2 = 0x80;
const VERSION_MASK = 0xc0;
const PADDING = 0x20;
const EXTENSION = 0x10;
const SOURCE_COUNT_MASK = 0x0f;
const MARKER = 0x80;
const PAYLOAD_TYPE_MASK = 0x7f;

export function isVersion2(packet: Buffer): boolean {
  return ((packet[0] ?? 0) & VERSION_MASK) === VERSION_2;
}

/** One instance serves packet after packet, so that the media path leaves the heap alone. */
export class RtpHeader {
  marker = false;
  payloadType = 0;
  sequence = 0;
  timestamp = 0;
  ssrc = 0;
  payloadStart = HEADER_BYTES;

  /** False, with the fields undefined, when this is not RTP. */
  read(packet: Buffer): boolean {
    if (packet.length < HEADER_BYTES || packet.length > MAX_PACKET_BYTES || !isVersion2(packet)) return false;
    this.marker = (packet[1]! & MARKER) !== 0;
    this.payloadType = packet[1]! & PAYLOAD_TYPE_MASK;
    this.sequence = packet.readUInt16BE(2);
    this.timestamp = packet.readUInt32BE(4);
    this.ssrc = packet.readUInt32BE(8);
    this.payloadStart = HEADER_BYTES + 4 * (packet[0]! & SOURCE_COUNT_MASK);
    if (packet[0]! & EXTENSION) {
      if (packet.length < this.payloadStart + 4) return false;
      this.payloadStart += 4 + 4 * packet.readUInt16BE(this.payloadStart + 2);
    }
    return this.payloadStart <= packet.length;
  }

  /** The payload of the packet last read, without its padding. Under SRTP, decrypt first. */
  payloadOf(packet: Buffer): Buffer {
    const padding = packet[0]! & PADDING ? packet[packet.length - 1]! : 0;
    return packet.subarray(this.payloadStart, Math.max(this.payloadStart, packet.length - padding));
  }

  write(packet: Buffer): void {
    packet[0] = VERSION_2;
    packet[1] = this.payloadType | (this.marker ? MARKER : 0);
    packet.writeUInt16BE(this.sequence, 2);
    packet.writeUInt32BE(this.timestamp, 4);
    packet.writeUInt32BE(this.ssrc, 8);
  }
}

/** How far sequence number `a` is ahead of `b`, across a wrap. */
export function sequenceDistance(a: number, b: number): number {
  return ((a - b) << 16) >> 16;
}

/** How far timestamp `a` is ahead of `b`, across a wrap. */
export function timestampDistance(a: number, b: number): number {
  return (a - b) | 0;
}
