import type { Endpoint, MediaPlan } from '../plan.js';
import type { KeyStyle } from '../sender.js';

/* What the main thread and the media thread say to each other. Streams and tasks are known by number. */

export interface PortRange {
  first: number;
  last: number;
}

export interface StreamSettings {
  trustsAnySource: boolean;
  traces: boolean;
}

export type Order =
  | { type: 'open'; settings: StreamSettings }
  | { type: 'bind'; task: number; address: string; ports: PortRange }
  | { type: 'follow'; plan: MediaPlan }
  | { type: 'play'; task: number; samples: Int16Array }
  | { type: 'stop-playing' }
  | { type: 'press'; task: number; keys: string; style: KeyStyle }
  | { type: 'close' };

export type Command = Order & { stream: number };

export interface MediaStatistics {
  packetsReceived: number;
  packetsLost: number;
  packetsRefused: number;
  jitterMs: number;
  roundTripMs: number | undefined;
}

/** A packet as it was on the wire, so still encrypted under SRTP. */
export interface MediaTrace {
  kind: 'rtp' | 'rtcp';
  direction: 'sent' | 'received';
  /** Milliseconds since 1970, with a fraction. */
  timeMs: number;
  protocol: 'udp';
  local: Endpoint;
  remote: Endpoint;
  bytes: Uint8Array;
}

export type News =
  | { type: 'done'; task: number; port?: number; error?: string }
  | { type: 'key'; key: string }
  | { type: 'statistics'; statistics: MediaStatistics }
  | { type: 'trace'; trace: MediaTrace }
  | { type: 'closed' };

/** One tick's worth, for all calls. The frames come before the news. */
export interface Batch {
  /** The stream of each frame, negated when the frame was lost. */
  owners: Int32Array<ArrayBuffer>;
  samples: Int16Array<ArrayBuffer>;
  news: (News & { stream: number })[];
}
