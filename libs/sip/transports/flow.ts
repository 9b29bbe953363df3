import { formatHostPort } from '../messages/uri.js';

export type Protocol = 'udp' | 'tcp' | 'tls';

export interface Endpoint {
  address: string;
  port: number;
}

export interface Destination extends Endpoint {
  protocol: Protocol;
  /** The name that a TLS certificate has to bear (RFC 5922 section 4). */
  name: string;
}

/** PEM text. `ca` replaces the system's authorities. */
export interface TlsSettings {
  ca?: string | undefined;
  cert?: string | undefined;
  key?: string | undefined;
}

/** A way to and from one peer: a connection, or a pair of UDP addresses. */
export interface Flow {
  readonly protocol: Protocol;
  readonly local: Endpoint;
  readonly remote: Endpoint;
  readonly isOpen: boolean;
  /** What a connection was opened to, by which it can be opened again. */
  readonly destination?: Destination;
  send(bytes: Buffer): void;
  /** Reports that the peer cannot be reached, until the returned function is called. */
  watch(onFailure: (error: Error) => void): () => void;
}

/** A SIP message as it was sent or received, with its secrets, and before TLS. */
export interface SipTrace {
  kind: 'sip';
  direction: 'sent' | 'received';
  /** Milliseconds since 1970, with a fraction. */
  timeMs: number;
  protocol: Protocol;
  local: Endpoint;
  remote: Endpoint;
  bytes: Uint8Array;
}

/** RFC 5626 section 3.5.1. Peers ignore it, but it keeps a NAT's binding open. */
export const KEEP_ALIVE = Buffer.from('\r\n\r\n');

export function describeHop(protocol: Protocol, { address, port }: Endpoint): string {
  return `${formatHostPort(address, port)} over ${protocol.toUpperCase()}`;
}
