import type { Clock } from '#libs/clock/clock';
import type { Credentials } from './digest.js';
import type { HeaderFields } from './messages/headers.js';
import type { Content, SipRequest, SipResponse } from './messages/message.js';
import type { SipTrace, TlsSettings } from './transports/flow.js';

/*
 * The seam between the phone and whatever speaks SIP for it.
 * A driver owns transports, transactions, dialogs, digest, ACK, PRACK, CANCEL, BYE and registration.
 * The phone owns SDP, redirects, session timers, transfers, keys and the wording of failures.
 */

export interface SignallingSettings {
  clock: Clock;
  credentials?: Credentials | undefined;
  /** A SIP URI through which every request leaves. */
  outboundProxy?: string | undefined;
  /** Kept registered from before the first call until `close`. A refusal ends the calls that wait for it. */
  registration?: { registrar: string; addressOfRecord: string; seconds: number } | undefined;
  /** By default, the address from which the peer is reached. */
  bindAddress?: string | undefined;
  port?: number | undefined;
  /** What Via and Contact say instead of the bound address. */
  publicAddress?: string | undefined;
  tls?: TlsSettings | undefined;
  onTrace?: ((trace: SipTrace) => void) | undefined;
}

/** The IP addresses of this machine and of the next hop, from which the phone derives those of its media. */
export interface Path {
  localAddress: string;
  remoteAddress: string;
}

export interface Invitation {
  /** The Request-URI, already checked. Its `transport` parameter and scheme choose the transport. */
  target: string;
  /** The value of From, without a tag. */
  from: string;
  headers: HeaderFields;
  /** Gives the SDP offer, for each address tried. If it rejects, the call ends `by: 'transport'` with its message. */
  offer(path: Path): Promise<string>;
}

export type SignallingEnd =
  /** BYE, or CANCEL of a call that we had not answered. */
  | { by: 'peer' }
  /** A final response of 300 or more. `authenticated` says that the refused request carried our credentials. */
  | { by: 'refusal'; response: SipResponse; authenticated: boolean; method?: 'INVITE' | 'REGISTER' }
  /** No such host, no response, a lost connection. `message` is for the user: what happened and what to try. */
  | { by: 'transport'; message: string };

export interface Reply extends Content {
  status: number;
}

export interface DialogListener {
  /** Any request within the call but ACK, BYE, CANCEL and PRACK. The driver sends the reply. */
  onRequest(request: Pick<SipRequest, 'method' | 'headers' | 'body'>): Reply;
  /** The ACK to a 2xx of ours. It has the SDP answer when the INVITE had no offer. */
  onAck(request: Pick<SipRequest, 'headers' | 'body'>): void;
  /** At most once, and never after `hangUp`. */
  onEnd(end: SignallingEnd): void;
}

/** Nothing is reported before `invite` has returned, or after `hangUp` or `onEnd`. */
export interface InvitationListener extends DialogListener {
  /** A response from 101 to 199. */
  onProgress(response: SipResponse): void;
  /** The first 2xx, once. The driver acknowledges it and every repeat. */
  onAnswer(response: SipResponse): void;
}

export interface SignallingCall {
  /** Of a call that we placed. It tells the call's messages from others in a trace. */
  readonly callId?: string;
  /** Sends INFO, UPDATE, NOTIFY or a re-INVITE with an offer. Never rejects: no response is 408, and no dialog 481. */
  request(method: string, content?: Content): Promise<SipResponse>;
  /** CANCEL or BYE, as needed: nothing if repeated or after `onEnd`. Resolves when the peer agrees, or in about 2 s. */
  hangUp(): Promise<void>;
}

export interface Signalling {
  /** Never throws. */
  invite(invitation: Invitation, listener: InvitationListener): SignallingCall;
  /** Frees every socket and timer. The phone has hung up its calls by then. */
  close(): Promise<void>;
}

export type SignallingDriver = (settings: SignallingSettings) => Promise<Signalling>;
