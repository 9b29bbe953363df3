/** Why a call could not be placed, or could not go on. None of these is the menu's fault. */
export type FailureCause =
  | 'unreachable' // no such host, no response, or a transport error
  | 'password' // credentials are missing or were refused
  | 'busy' // 486, 503 and their like: slow down and try again
  | 'no-answer' // it rang and nobody answered
  | 'refused' // any other final refusal, such as 403 or 404
  | 'codec' // no codec in common
  | 'no-audio' // answered, but nothing came
  | 'forbidden' // dialtrace itself will not dial this, such as an emergency number
  | 'dropped'; // our own side lost the call

export type Ending =
  | { by: 'us' }
  | { by: 'ivr' }
  /** The IVR handed the call on by signalling (REFER). */
  | { by: 'transfer'; destination: string }
  /** `message` tells the user what happened, the likely cause and what to try. */
  | { by: 'failure'; cause: FailureCause; message: string; status?: number; retryAfterMs?: number };

/** What the network did to a call's incoming audio. */
export interface NetworkReport {
  codec: string;
  encrypted: boolean;
  keyMode: 'rfc4733' | 'info' | 'inband';
  packetsReceived: number;
  packetsLost: number;
  jitterMs: number;
  roundTripMs?: number;
}
