import { connect as connectTcp, isIP, type Socket } from 'node:net';
import { checkServerIdentity, connect as connectTls } from 'node:tls';
import type { Clock } from '#libs/clock/clock';
import { Framer } from '../messages/framing.js';
import { silenceError, transportError } from './errors.js';
import type { Destination, Endpoint, Flow, Protocol, TlsSettings } from './flow.js';

/** Room for two lost SYNs and a TLS handshake. */
const CONNECT_TIMEOUT_MS = 6000;
/** A peer that leaves this much unread has stopped reading. */
const MAX_UNSENT_BYTES = 8 << 20;

export interface ConnectionSettings {
  clock: Clock;
  bindAddress?: string | undefined;
  tls?: TlsSettings | undefined;
}

/** SIP over one TCP or TLS connection, which carries the peer's requests as well as ours. */
export class Connection implements Flow {
  readonly protocol: Protocol;
  readonly remote: Endpoint;
  readonly ready: Promise<void>;
  private readonly socket: Socket;
  private readonly watchers = new Set<(error: Error) => void>();
  local: Endpoint = { address: '', port: 0 };

  constructor(
    readonly destination: Destination,
    settings: ConnectionSettings,
    onMessage: (bytes: Buffer) => void,
  ) {
    const { protocol, address, port, name } = destination;
    this.protocol = protocol;
    this.remote = { address, port };
    const options = { host: address, port, localAddress: settings.bindAddress };
    this.socket =
      protocol === 'tls'
        ? connectTls({
            ...options,
            ...settings.tls,
            servername: isIP(name) ? undefined : name,
            checkServerIdentity: (_, certificate) => checkServerIdentity(name, certificate),
          })
        : connectTcp(options);
    this.socket.setNoDelay(true);
    this.socket.on('error', (error) => this.fail(transportError(protocol, this.remote, error)));
    this.socket.on('close', () => this.fail(transportError(protocol, this.remote, 'the connection was closed')));
    this.ready = this.established(settings.clock);
    this.read(onMessage);
  }

  get isOpen(): boolean {
    return !this.socket.destroyed && !this.socket.writableEnded;
  }

  send(bytes: Buffer): void {
    if (this.socket.writableLength > MAX_UNSENT_BYTES) this.socket.destroy();
    if (this.isOpen) this.socket.write(bytes);
  }

  watch(onFailure: (error: Error) => void): () => void {
    this.watchers.add(onFailure);
    return () => this.watchers.delete(onFailure);
  }

  close(): void {
    this.socket.destroy();
  }

  private established(clock: Clock): Promise<void> {
    return new Promise((resolve, reject) => {
      const cancel = clock.after(CONNECT_TIMEOUT_MS, () => this.fail(silenceError(this.protocol, this.remote)));
      const unwatch = this.watch((error) => {
        cancel();
        reject(error);
      });
      this.socket.once(this.protocol === 'tls' ? 'secureConnect' : 'connect', () => {
        cancel();
        unwatch();
        this.local = { address: this.socket.localAddress ?? '', port: this.socket.localPort ?? 0 };
        resolve();
      });
    });
  }

  private read(onMessage: (bytes: Buffer) => void): void {
    const framer = new Framer();
    this.socket.on('data', (chunk: Buffer) => {
      let messages: Buffer[];
      try {
        messages = framer.push(chunk);
      } catch (error) {
        return this.fail(transportError(this.protocol, this.remote, error));
      }
      for (const bytes of messages) onMessage(bytes);
    });
  }

  private fail(error: Error): void {
    this.socket.destroy();
    const watchers = [...this.watchers];
    this.watchers.clear();
    for (const watcher of watchers) watcher(error);
  }
}
