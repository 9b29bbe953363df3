import { randomInt } from 'node:crypto';
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { errorCode } from '#libs/sip/transports/errors';
import type { PortRange } from './protocol.js';

export interface SocketPair {
  media: Socket;
  control: Socket;
  port: number;
}

/** Goes round each range, so that a call does not get the stragglers of the one before it. */
const cursors = new Map<number, number>();

async function bind(address: string, port: number): Promise<Socket> {
  const family = isIPv6(address) ? 6 : 4;
  const socket = createSocket({
    type: `udp${family}`,
    // Node's own lookup defers every send, even to an IP address. This one lets a packet's buffer be reused at once.
    lookup: (host, _, found) => found(null, host, family),
  });
  const listening = once(socket, 'listening');
  socket.bind({ address, port, exclusive: true });
  try {
    await listening;
  } catch (error) {
    socket.close();
    throw error;
  }
  // A packet that cannot be sent is a lost packet.
  return socket.on('error', () => {});
}

/** An even port for RTP and the next one for RTCP (RFC 3550 section 11). */
export async function bindPair(address: string, { first, last }: PortRange): Promise<SocketPair> {
  const lowest = first + (first % 2);
  const pairs = Math.floor((last - lowest + 1) / 2);
  const start = cursors.get(first) ?? randomInt(Math.max(1, pairs));
  cursors.set(first, start + 1);
  for (let tried = 0; tried < pairs; tried++) {
    const port = lowest + 2 * ((start + tried) % pairs);
    let media: Socket | undefined;
    try {
      media = await bind(address, port);
      return { media, control: await bind(address, port + 1), port };
    } catch (error) {
      media?.close();
      const code = errorCode(error);
      if (code === 'EADDRINUSE') continue;
      const advice =
        code === 'EMFILE' ? 'Raise the limit on open files (ulimit -n).' : 'Check bindAddress and rtpPorts.';
      throw new Error(`Cannot open an RTP port on ${address} (${code}). ${advice}`, { cause: error });
    }
  }
  throw new Error(`Every RTP port from ${first} to ${last} is in use. A call takes two: widen rtpPorts.`);
}
