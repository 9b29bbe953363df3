import type { Trace } from '#libs/line/sip-phone';
import { type Hop, tcpPacket, udpPacket } from './ip.js';

/* The classic pcap format (draft-ietf-opsawg-pcap), which more tools read than pcapng. */

const MAGIC = 0xa1b2c3d4;
const SNAP_LENGTH = 262_144;
const LINKTYPE_RAW = 101;
/** Well inside an IP packet, which the longest SIP message is not. */
const MAX_SEGMENT_BYTES = 16_384;
/** What went over TLS is written in the clear. On a TLS port, Wireshark would take it for broken TLS. */
const PLAIN_SIP_PORT = 5060;

/** Takes traces that are in order of time, and masked. */
export function toPcap(traces: readonly Trace[]): Buffer {
  const header = Buffer.alloc(24);
  header.writeUInt32LE(MAGIC, 0);
  header.writeUInt16LE(2, 4);
  header.writeUInt16LE(4, 6);
  header.writeUInt32LE(SNAP_LENGTH, 16);
  header.writeUInt32LE(LINKTYPE_RAW, 20);
  const streams = new Map<string, number>();
  const records = traces.flatMap((trace) => {
    const hop = hopOf(trace);
    const packets = trace.protocol === 'udp' ? [udpPacket(hop, trace.bytes)] : segmentsOf(hop, trace.bytes, streams);
    return packets.flatMap((packet) => [recordHeader(trace.timeMs, packet.length), packet]);
  });
  return Buffer.concat([header, ...records]);
}

function hopOf({ direction, protocol, local, remote }: Trace): Hop {
  const peer = protocol === 'tls' ? { ...remote, port: PLAIN_SIP_PORT } : remote;
  return direction === 'sent' ? { from: local, to: peer } : { from: peer, to: local };
}

/** `streams` has the next sequence number of each direction of each connection. */
function segmentsOf(hop: Hop, bytes: Uint8Array, streams: Map<string, number>): Buffer[] {
  const [from, to] = [hop.from, hop.to].map(({ address, port }) => `${address} ${port}`);
  const sequence = streams.get(`${from} ${to}`) ?? 1;
  const acknowledged = streams.get(`${to} ${from}`) ?? 1;
  streams.set(`${from} ${to}`, sequence + bytes.length);
  const segments: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += MAX_SEGMENT_BYTES) {
    segments.push(tcpPacket(hop, bytes.subarray(at, at + MAX_SEGMENT_BYTES), sequence + at, acknowledged));
  }
  return segments;
}

function recordHeader(timeMs: number, length: number): Buffer {
  const header = Buffer.alloc(16);
  header.writeUInt32LE(Math.floor(timeMs / 1000), 0);
  header.writeUInt32LE(Math.floor((timeMs % 1000) * 1000), 4);
  header.writeUInt32LE(length, 8);
  header.writeUInt32LE(length, 12);
  return header;
}
