import { isIPv4, isIPv6 } from 'node:net';
import type { Endpoint } from '#libs/sip/transports/flow';

/* The headers that the kernel put around our bytes, made anew: RFC 791, 8200, 768 and 9293. */

const TCP = 6;
const UDP = 17;
const HOP_LIMIT = 64;
const DONT_FRAGMENT = 0x4000;
const PUSH_AND_ACK = 0x18;

export interface Hop {
  from: Endpoint;
  to: Endpoint;
}

export function udpPacket(hop: Hop, payload: Uint8Array): Buffer {
  const header = Buffer.alloc(8);
  header.writeUInt16BE(header.length + payload.length, 4);
  return ipPacket(hop, UDP, Buffer.concat([header, payload]), 6);
}

export function tcpPacket(hop: Hop, payload: Uint8Array, sequence: number, acknowledged: number): Buffer {
  const header = Buffer.alloc(20);
  header.writeUInt32BE(sequence >>> 0, 4);
  header.writeUInt32BE(acknowledged >>> 0, 8);
  header.set([(header.length / 4) << 4, PUSH_AND_ACK, 0xff, 0xff], 12);
  return ipPacket(hop, TCP, Buffer.concat([header, payload]), 16);
}

/** Fills in the ports and the checksum of `segment`. */
function ipPacket({ from, to }: Hop, protocol: number, segment: Buffer, checksumAt: number): Buffer {
  const isVersion6 = isIPv6(from.address) || isIPv6(to.address);
  const addresses = Buffer.concat([from, to].map(({ address }) => (isVersion6 ? bytes6(address) : bytes4(address))));
  segment.writeUInt16BE(from.port, 0);
  segment.writeUInt16BE(to.port, 2);
  const pseudoHeader = Buffer.from([...addresses, 0, protocol, segment.length >> 8, segment.length]);
  segment.writeUInt16BE(checksum(Buffer.concat([pseudoHeader, segment])) || 0xffff, checksumAt);

  if (isVersion6) {
    const fixed = Buffer.from([0x60, 0, 0, 0, segment.length >> 8, segment.length, protocol, HOP_LIMIT]);
    return Buffer.concat([fixed, addresses, segment]);
  }
  const header = Buffer.from([0x45, 0, 0, 0, 0, 0, 0, 0, HOP_LIMIT, protocol, 0, 0, ...addresses]);
  header.writeUInt16BE(header.length + segment.length, 2);
  header.writeUInt16BE(DONT_FRAGMENT, 6);
  header.writeUInt16BE(checksum(header), 10);
  return Buffer.concat([header, segment]);
}

/** RFC 1071. */
function checksum(bytes: Buffer): number {
  let sum = 0;
  for (let at = 0; at < bytes.length; at += 2) sum += (bytes[at]! << 8) + (bytes[at + 1] ?? 0);
  while (sum > 0xffff) sum = (sum % 0x10000) + Math.floor(sum / 0x10000);
  return 0xffff - sum;
}

/** A driver that knows only a name gets 0.0.0.0. */
function bytes4(address: string): Buffer {
  return isIPv4(address) ? Buffer.from(address.split('.').map(Number)) : Buffer.alloc(4);
}

function bytes6(address: string): Buffer {
  if (!isIPv6(address)) return Buffer.concat([Buffer.alloc(10), Buffer.from([0xff, 0xff]), bytes4(address)]);
  // URL rewrites a dotted tail as two groups.
  const { hostname } = new URL(`http://[${address.replace(/%.*/, '')}]`);
  const [before = '', after = ''] = hostname
    .slice(1, -1)
    .split('::')
    .map((half) => half.replaceAll(/(\w+):?/g, (_, group: string) => group.padStart(4, '0')));
  return Buffer.from(before + after.padStart(32 - before.length, '0'), 'hex');
}
