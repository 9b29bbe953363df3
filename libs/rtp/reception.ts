import { type RtpHeader, SAMPLES_PER_MS, sequenceDistance, timestampDistance } from './packet.js';

/** Ten seconds of lost packets. A longer jump means that the sender began anew. */
const MAX_DROPOUT = 500;
/** No more packets were lost than there was time to send: one every 10 ms, and this many for jitter. */
const DROPOUT_SLACK = 16;
const SHORTEST_PACKET_MS = 10;
/** How many sequence numbers are remembered, and so how late a packet can be and still count. */
const WINDOW = 128;

export type Arrival = 'first' | 'next' | 'late' | 'duplicate';

/** Follows a source's sequence numbers, and keeps the figures of RFC 3550 appendix A. */
export class Reception {
  received = 0;
  lost = 0;
  /** In samples. */
  jitter = 0;
  ssrc: number | undefined;
  /** With the wraps counted, from the source's first packet. */
  highestSequence = 0;
  /** How many packets the latest one jumped over. */
  skipped = 0;
  private firstSequence = 0;
  private highestTimestamp = 0;
  private lastArrivalMs = 0;
  private lastTransit: number | undefined;
  private readonly seen = new Int32Array(WINDOW);

  /** Key events repeat one timestamp, so only audio says anything about jitter or restarts. */
  register(header: RtpHeader, isAudio: boolean, nowMs: number): Arrival {
    const arrival = this.classify(header, isAudio, nowMs);
    if (arrival === 'duplicate') return arrival;
    this.lastArrivalMs = nowMs;
    const ahead = sequenceDistance(header.sequence, this.highestSequence);
    this.skipped = arrival === 'next' ? ahead - 1 : 0;
    if (arrival === 'first') {
      this.ssrc = header.ssrc;
      this.firstSequence = this.highestSequence = header.sequence;
      this.lastTransit = undefined;
      this.seen.fill(-1);
    } else if (arrival === 'next') this.highestSequence += ahead;
    else if (this.highestSequence + ahead > this.firstSequence) this.lost--;
    if (arrival === 'first' || (arrival === 'next' && isAudio)) this.highestTimestamp = header.timestamp;
    this.lost += this.skipped;
    this.received++;
    this.seen[header.sequence % WINDOW] = header.sequence;
    if (isAudio) this.measureJitter(header, nowMs);
    return arrival;
  }

  private classify(header: RtpHeader, isAudio: boolean, nowMs: number): Arrival {
    const ahead = sequenceDistance(header.sequence, this.highestSequence);
    const dropout = Math.min(MAX_DROPOUT, DROPOUT_SLACK + (nowMs - this.lastArrivalMs) / SHORTEST_PACKET_MS);
    if (header.ssrc !== this.ssrc || ahead > dropout || ahead <= -WINDOW) return 'first';
    if (ahead > 0) return 'next';
    // An old number on new audio: the numbers have restarted under the same SSRC.
    if (isAudio && timestampDistance(header.timestamp, this.highestTimestamp) > 0) return 'first';
    return this.seen[header.sequence % WINDOW] === header.sequence ? 'duplicate' : 'late';
  }

  private measureJitter(header: RtpHeader, nowMs: number): void {
    const transit = timestampDistance(Math.round(nowMs * SAMPLES_PER_MS), header.timestamp);
    // Senders do not keep their timestamps true across a pause, which a marker ends.
    if (this.lastTransit !== undefined && !header.marker) {
      this.jitter += (Math.abs(timestampDistance(transit, this.lastTransit)) - this.jitter) / 16;
    }
    this.lastTransit = transit;
  }
}
