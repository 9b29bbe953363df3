import { isRequest, type SipMessage, topVia } from '../messages/message.js';
import { parseMessage } from '../messages/parse.js';
import { Connection, type ConnectionSettings } from './connection.js';
import { transportError } from './errors.js';
import { type Destination, type Endpoint, type Flow, KEEP_ALIVE, type SipTrace } from './flow.js';
import { localAddressTowards, UdpTransport } from './udp.js';

export interface TransportSettings extends ConnectionSettings {
  port?: number | undefined;
  onTrace?: ((trace: SipTrace) => void) | undefined;
}

/** A user agent's sockets, opened as they are needed and shared by all its calls (RFC 3261 section 18). */
export class Transports {
  private readonly sockets = new Map<string, Promise<UdpTransport>>();
  private readonly connections = new Map<string, Connection>();
  private isClosed = false;

  constructor(
    private readonly settings: TransportSettings,
    private readonly onMessage: (message: SipMessage, flow: Flow) => void,
  ) {}

  /** The UDP socket on one of our addresses. */
  listen(address: string): Promise<UdpTransport> {
    if (this.isClosed) return Promise.reject(new Error('the phone is closed'));
    let socket = this.sockets.get(address);
    if (!socket) {
      const local = { address, port: this.settings.port ?? 0 };
      socket = UdpTransport.bind(local, this.settings.clock, (...datagram) => this.receiveDatagram(...datagram));
      this.sockets.set(address, socket);
      socket.catch(() => this.sockets.delete(address));
    }
    return socket;
  }

  async flowTo(destination: Destination): Promise<Flow> {
    if (destination.protocol !== 'udp') return this.connect(destination);
    const remote = { address: destination.address, port: destination.port };
    try {
      const socket = await this.listen(this.settings.bindAddress ?? (await localAddressTowards(remote)));
      return socket.flowTo(remote);
    } catch (error) {
      throw transportError('udp', remote, error);
    }
  }

  send(flow: Flow, bytes: Buffer): void {
    this.trace('sent', flow, bytes);
    flow.send(bytes);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    for (const connection of this.connections.values()) connection.close();
    const sockets = [...this.sockets.values()];
    this.sockets.clear();
    await Promise.allSettled(sockets.map(async (socket) => (await socket).close()));
  }

  private async connect(destination: Destination): Promise<Flow> {
    if (this.isClosed) throw new Error('The phone is closed.');
    const key = `${destination.protocol} ${destination.name} ${destination.address} ${destination.port}`;
    let connection = this.connections.get(key);
    if (!connection?.isOpen) {
      const opened: Connection = new Connection(destination, this.settings, (bytes) => {
        const message = this.parse(bytes, opened);
        if (message) this.onMessage(message, opened);
      });
      this.connections.set(key, opened);
      connection = opened;
    }
    await connection.ready;
    return connection;
  }

  private receiveDatagram(bytes: Buffer, source: Endpoint, socket: UdpTransport): void {
    const flow = socket.flowTo(source);
    const message = this.parse(bytes, flow);
    if (!message) return;
    // RFC 3581: a response goes to the source port only when the request asks for that.
    const via = topVia(message);
    const isSymmetric = !isRequest(message) || via.parameters.has('rport');
    this.onMessage(message, isSymmetric ? flow : socket.flowTo({ ...source, port: via.port ?? 5060 }));
  }

  /** What cannot be parsed cannot be responded to either, so it is dropped. */
  private parse(bytes: Buffer, flow: Flow): SipMessage | undefined {
    if (this.isClosed || bytes.length <= KEEP_ALIVE.length) return undefined;
    this.trace('received', flow, bytes);
    try {
      return parseMessage(bytes);
    } catch {
      return undefined;
    }
  }

  private trace(direction: SipTrace['direction'], { protocol, local, remote }: Flow, bytes: Buffer): void {
    const timeMs = performance.timeOrigin + performance.now();
    this.settings.onTrace?.({ kind: 'sip', direction, timeMs, protocol, local, remote, bytes });
  }
}
