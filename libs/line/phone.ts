import type { Ending, NetworkReport } from './ending.js';

/** 20 ms of what the other side sent: 160 samples at 8 kHz. */
export interface Frame {
  samples: Int16Array;
  /** The network lost it. A stretch in which the peer sent nothing is silence, not loss. */
  lost: boolean;
}

export interface PhoneListener {
  /** Called once for every 20 ms from the first SDP until the end, whether or not packets come. */
  onFrame(frame: Frame): void;
  /** Before the first message with this SIP Call-ID is sent. Each redirect brings another. */
  onInvite?(callId: string): void;
  onAnswer?(): void;
  /** A key that the other side pressed. */
  onKey?(key: string): void;
  /** Called exactly once, last. */
  onEnd(ending: Ending): void;
}

/** One call, as samples and keys. */
export interface PhoneCall {
  /** Resolves when the last key has been sent, or the call has ended. */
  press(keys: string): Promise<void>;
  /** Queues 8 kHz audio; silence is sent when the queue is empty. Resolves when it has played or was stopped. */
  play(samples: Int16Array): Promise<void>;
  /** Drops whatever `play` has queued. */
  stopPlaying(): void;
  /** Safe at any moment, and more than once. Resolves when the peer has been told. */
  hangUp(): Promise<void>;
  network(): NetworkReport | undefined;
}

/** Places calls. It knows signalling and media, and nothing of what is said. */
export interface Phone {
  /** Never throws: a call that cannot be placed ends with a failure. */
  dial(target: string, listener: PhoneListener): PhoneCall;
  /** Hangs up every call and frees every socket. */
  close(): Promise<void>;
}
