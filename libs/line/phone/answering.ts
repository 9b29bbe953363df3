import type { Clock } from '#libs/clock/clock';
import type { PhoneCall, PhoneListener } from '../phone.js';

/** A call that someone placed to us. Frames flow from `earlyMedia` or `answer` on. */
export interface IncomingCall extends PhoneCall {
  /** The user part of the dialled URI. */
  readonly dialled: string;
  /** Sends 183 with SDP: audio and keys work, but the call is not answered yet. */
  earlyMedia(): void;
  answer(): void;
  /** Refuses with a final status such as 486. The call ends `by: 'us'`. */
  reject(status: number): void;
}

export interface AnsweringOptions {
  host: string;
  /** 0 takes any free port. */
  port: number;
  /** May call the call's methods at once. The listener hears nothing before this has returned. */
  onCall(call: IncomingCall): PhoneListener;
  /** When given, callers have to prove these by digest authentication. */
  credentials?: { user: string; password: string };
  /** The codecs to accept, best first. */
  codecs?: ('PCMU' | 'PCMA' | 'G722')[];
  clock?: Clock;
}

export interface Answering {
  readonly port: number;
  /** Hangs up every call and frees every socket. */
  close(): Promise<void>;
}

/** Answers SIP calls. The caller's hang-up ends a call `by: 'ivr'`, which here means the other side. */
export declare function listenForCalls(options: AnsweringOptions): Promise<Answering>;
