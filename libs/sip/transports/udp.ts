import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import type { Clock } from '#libs/clock/clock';
import { transportError } from './errors.js';
import { type Endpoint, type Flow, KEEP_ALIVE } from './flow.js';

/** A peer that is there has nearly always responded by now. */
const PROBE_AFTER_MS = 400;
/** Holds the responses to a burst of calls while this thread is busy. The system may grant less. */
const RECEIVE_BUFFER_BYTES = 4 << 20;

function socketFor(address: string): Socket {
  return createSocket(isIPv6(address) ? 'udp6' : 'udp4');
}

/** The address of ours from which the routing table reaches `remote`. Sends nothing. */
export async function localAddressTowards(remote: Endpoint): Promise<string> {
  const socket = socketFor(remote.address);
  try {
    socket.connect(remote.port, remote.address);
    await once(socket, 'connect');
    return socket.address().address;
  } finally {
    socket.close();
  }
}

export class UdpTransport {
  readonly local: Endpoint;
  private isOpen = true;

  private constructor(
    private readonly socket: Socket,
    private readonly clock: Clock,
  ) {
    const { address, port } = socket.address();
    this.local = { address, port };
  }

  static async bind(
    local: Endpoint,
    clock: Clock,
    onDatagram: (bytes: Buffer, source: Endpoint, transport: UdpTransport) => void,
  ): Promise<UdpTransport> {
    const socket = socketFor(local.address);
    try {
      socket.bind({ ...local, exclusive: true });
      await once(socket, 'listening');
    } catch (error) {
      socket.close();
      throw error;
    }
    try {
      socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
    } catch {
      // Some systems refuse rather than grant less. Their default serves.
    }
    const transport = new UdpTransport(socket, clock);
    socket.on('message', (bytes, { address, port }) => {
      if (port > 0) onDatagram(bytes, { address, port }, transport);
    });
    // A datagram that cannot be sent is a lost one, and transactions deal with those.
    socket.on('error', () => {});
    return transport;
  }

  flowTo(remote: Endpoint): Flow {
    return {
      protocol: 'udp',
      local: this.local,
      remote,
      isOpen: true,
      send: (bytes) => {
        if (this.isOpen) this.socket.send(bytes, remote.port, remote.address);
      },
      watch: (onFailure) => this.probe(remote, onFailure),
    };
  }

  async close(): Promise<void> {
    this.isOpen = false;
    // Node sends on a later turn of the loop, and closing first would drop the last response.
    await new Promise(setImmediate);
    await new Promise<void>((resolve) => this.socket.close(resolve));
  }

  /**
   * Only a connected socket hears ICMP errors, but ours has to take requests from any address of the peer's.
   * So a slow peer gets one keep-alive from a second, connected socket.
   */
  private probe(remote: Endpoint, onFailure: (error: Error) => void): () => void {
    let socket: Socket | undefined;
    const cancel = this.clock.after(PROBE_AFTER_MS, () => {
      socket = socketFor(remote.address);
      socket.on('error', (error) => socket && onFailure(transportError('udp', remote, error)));
      socket.once('connect', () => socket?.send(KEEP_ALIVE));
      socket.bind({ address: this.local.address }, () => socket?.connect(remote.port, remote.address));
    });
    return () => {
      cancel();
      socket?.close();
      socket = undefined;
    };
  }
}
