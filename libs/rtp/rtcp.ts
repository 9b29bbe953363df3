import { isVersion2 } from './packet.js';
import type { Reception } from './reception.js';

/*
 * RFC 3550 section 6.4
 *
 * |V=2|P|  count  |  packet type  |    length in words, less 1    |
 * |                        SSRC of sender                         |
 * |  sender report only: NTP time (8), RTP time, packets, octets  |
 * |  each block: SSRC, loss, highest sequence, jitter, LSR, DLSR  |
 */
const SENDER_REPORT = 200;
const RECEIVER_REPORT = 201;
const SOURCE_DESCRIPTION = 202;
const CNAME = 1;
const COUNT_MASK = 0x1f;
const REPORT_BYTES = { [SENDER_REPORT]: 28, [RECEIVER_REPORT]: 8 };
const BLOCK_BYTES = 24;
const NTP_EPOCH_SECONDS = 2_208_988_800;
/** LSR and DLSR count in 65,536ths of a second. */
const UNITS_PER_MS = 65.536;
/** A round trip longer than this comes from a peer that fills the fields wrongly. */
const LONGEST_ROUND_TRIP_MS = 10_000;

export interface Sent {
  ssrc: number;
  timestamp: number;
  packets: number;
  octets: number;
}

/** The middle 32 bits of the NTP time. */
function shortNtp(epochMs: number): number {
  return Math.floor((epochMs + NTP_EPOCH_SECONDS * 1000) * UNITS_PER_MS) % 2 ** 32;
}

function startPacket(type: number, count: number, bytes: number, ssrc: number): Buffer {
  const packet = Buffer.alloc(bytes);
  packet[0] = 0x80 | count;
  packet[1] = type;
  packet.writeUInt16BE(bytes / 4 - 1, 2);
  packet.writeUInt32BE(ssrc, 4);
  return packet;
}

/** Writes our reports, and learns the round trip from the peer's. */
export class Reporter {
  roundTripMs: number | undefined;
  private lastReport: { shortNtp: number; atMs: number } | undefined;
  private before = { received: 0, lost: 0, sent: 0 };

  constructor(private readonly name: string) {}

  write(sent: Sent, reception: Reception, epochMs: number): Buffer {
    const type = sent.packets > this.before.sent ? SENDER_REPORT : RECEIVER_REPORT;
    const blocks = reception.received > this.before.received ? 1 : 0;
    const report = startPacket(type, blocks, REPORT_BYTES[type] + blocks * BLOCK_BYTES, sent.ssrc);
    if (type === SENDER_REPORT) {
      report.writeUInt32BE((Math.floor(epochMs / 1000) + NTP_EPOCH_SECONDS) % 2 ** 32, 8);
      report.writeUInt32BE(Math.floor(((epochMs % 1000) / 1000) * 2 ** 32), 12);
      report.writeUInt32BE(sent.timestamp, 16);
      report.writeUInt32BE(sent.packets >>> 0, 20);
      report.writeUInt32BE(sent.octets >>> 0, 24);
    }
    if (blocks > 0) this.writeBlock(report.subarray(REPORT_BYTES[type]), reception, epochMs);
    this.before = { received: reception.received, lost: reception.lost, sent: sent.packets };

    // Section 6.5: the items end with at least one zero byte, on a word boundary.
    const description = startPacket(SOURCE_DESCRIPTION, 1, 4 * Math.ceil((11 + this.name.length) / 4), sent.ssrc);
    description.set([CNAME, this.name.length, ...Buffer.from(this.name)], 8);
    return Buffer.concat([report, description]);
  }

  /** Takes any bytes, and reads as far as they make sense. */
  read(compound: Buffer, ourSsrc: number, epochMs: number): void {
    for (let rest = compound; rest.length >= 8 && isVersion2(rest);) {
      const bytes = 4 * (rest.readUInt16BE(2) + 1);
      if (bytes > rest.length) return;
      this.readReport(rest.subarray(0, bytes), ourSsrc, epochMs);
      rest = rest.subarray(bytes);
    }
  }

  private readReport(report: Buffer, ourSsrc: number, epochMs: number): void {
    const type = report[1];
    if (type !== SENDER_REPORT && type !== RECEIVER_REPORT) return;
    const end = REPORT_BYTES[type] + (report[0]! & COUNT_MASK) * BLOCK_BYTES;
    if (end > report.length) return;
    if (type === SENDER_REPORT) this.lastReport = { shortNtp: report.readUInt32BE(10), atMs: epochMs };
    for (let at = REPORT_BYTES[type]; at < end; at += BLOCK_BYTES) {
      const echoed = report.readUInt32BE(at + 16);
      if (report.readUInt32BE(at) !== ourSsrc || echoed === 0) continue;
      const roundTripMs = ((shortNtp(epochMs) - echoed - report.readUInt32BE(at + 20)) | 0) / UNITS_PER_MS;
      // Peers that keep time in whole milliseconds come out slightly negative on a fast network.
      if (roundTripMs > -5 && roundTripMs < LONGEST_ROUND_TRIP_MS) this.roundTripMs = Math.max(0, roundTripMs);
    }
  }

  private writeBlock(block: Buffer, reception: Reception, epochMs: number): void {
    const lost = Math.max(0, reception.lost - this.before.lost);
    block.writeUInt32BE(reception.ssrc ?? 0, 0);
    block[4] = Math.floor((256 * lost) / (lost + reception.received - this.before.received));
    block.writeIntBE(Math.max(0, Math.min(reception.lost, 0x7f_ffff)), 5, 3);
    block.writeUInt32BE(reception.highestSequence >>> 0, 8);
    block.writeUInt32BE(reception.jitter >>> 0, 12);
    if (!this.lastReport) return;
    block.writeUInt32BE(this.lastReport.shortNtp, 16);
    block.writeUInt32BE(((epochMs - this.lastReport.atMs) * UNITS_PER_MS) >>> 0, 20);
  }
}
