import type { EventEmitter } from 'node:events';
import type { Server } from 'node:net';

/* The part of drachtio-srf that we use. Its own declarations lack most of this, and misdescribe `request`. */

export interface SrfContent {
  headers: Record<string, string>;
  body: string;
}

export interface SrfRequestOptions extends Partial<SrfContent> {
  method: string;
  uri: string;
  /** The next hop. It adds no Route header. */
  proxy?: string;
  stackDialogId?: string;
  stackTxnId?: string;
}

export interface SrfMessage {
  raw: string;
  /** The server's own messages are from the `application`. */
  source: 'network' | 'application';
  source_address: string;
  source_port: number;
  protocol: string;
  stackTxnId: string;
  get(header: string): string | undefined;
}

export type SrfSent = (error: unknown, sent?: { raw: string }) => void;

export interface SrfRequest extends SrfMessage {
  method: string;
  /** `acknowledge` sends the ACK or PRACK. */
  on(
    event: 'response',
    listener: (
      response: SrfMessage & { status: number },
      acknowledge: (options: object, onSent: SrfSent) => void,
    ) => void,
  ): void;
  on(event: 'update', listener: SrfHandler): void;
}

export type SrfHandler = (
  request: SrfRequest,
  response: { send(status: number, content: SrfContent, onSent: SrfSent): void },
) => void;

export interface Srf extends EventEmitter {
  listen(options: { server: Server; secret: string }): void;
  use(handler: SrfHandler): void;
  request(options: SrfRequestOptions, onSent: (error: Error | null, request?: SrfRequest) => void): void;
}

/** Loaded on first use, so that a phone without drachtio does not pay for it. */
export async function createSrf(): Promise<Srf> {
  const library: { default: unknown } = await import('drachtio-srf');
  // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- see the top of this file
  return new (library.default as new () => Srf)();
}
