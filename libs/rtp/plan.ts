import type { CodecName } from './codecs/codec.js';
import type { SrtpKey } from './srtp.js';

export interface Endpoint {
  address: string;
  port: number;
}

/** What an offer and its answer settled. Plain data, since it crosses to the media thread. */
export interface MediaPlan {
  remote: Endpoint;
  remoteControlPort: number;
  /** Where the signalling comes from, which is where a peer behind NAT sends its media from too. */
  signallingAddress: string;
  /** False while the peer has us on hold. */
  sending: boolean;
  codec: CodecName;
  /** Each side names the payload types that it wants to receive, so they can differ by direction. */
  sendType: number;
  sendEventType: number | undefined;
  receiveTypes: Map<number, CodecName | 'event'>;
  srtp: { local: SrtpKey; remote: SrtpKey } | undefined;
}
