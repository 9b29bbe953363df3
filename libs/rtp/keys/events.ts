import { timestampDistance } from '../packet.js';

/*
 * RFC 4733 section 2.3
 *
 * |     event     |E|R|  volume   |          duration             |
 */
export const EVENT_BYTES = 4;
/** In the order of their event codes. */
export const KEYS = '0123456789*#ABCD';

const END = 0x80;
/** -10 dBm0, as telephones send. */
const VOLUME = 10;
const LONGEST_DURATION = 0xffff;
/** Two seconds. An event further back than that is not a late packet: the sender's clock has restarted. */
const REORDER_SAMPLES = 16_000;

export function writeEvent(payload: Buffer, key: string, durationSamples: number, isEnd: boolean): void {
  payload[0] = KEYS.indexOf(key);
  payload[1] = VOLUME | (isEnd ? END : 0);
  payload.writeUInt16BE(durationSamples, 2);
}

/** Finds one press in the many packets that describe it. */
export class EventReader {
  private timestamp: number | undefined;
  private code = 0;

  /** The key, for the first packet to arrive of each press. */
  read(timestamp: number, payload: Buffer): string | undefined {
    if (payload.length < EVENT_BYTES) return undefined;
    const code = payload[0]!;
    const ahead = this.timestamp === undefined ? 1 : timestampDistance(timestamp, this.timestamp);
    if (ahead <= 0 && ahead > -REORDER_SAMPLES) return undefined;
    // Section 2.5.1.3: a key held for over 8 s goes on under a new timestamp.
    const isStillHeld = ahead === LONGEST_DURATION && code === this.code;
    this.timestamp = timestamp;
    this.code = code;
    return isStillHeld ? undefined : KEYS[code];
  }
}
