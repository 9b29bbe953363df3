import { FRAME_SAMPLES, type RtpHeader, timestampDistance } from './packet.js';
import type { Arrival } from './reception.js';
import { SampleRing } from './sample-ring.js';

/** Two seconds. */
const CAPACITY = 16_384;
/** How long a hole waits for a packet that others have overtaken. */
const REORDER_TICKS = 4;
/** How long the stream may stop before that counts as a pause: longer than the gap between two files of a prompt. */
const PAUSE_TICKS = 8;
/** A sender that stops at full voice, or that never paused before, is more likely held up than silent. */
const STALL_TICKS = 20;
/** Only after 300 ms of quiet is a frame added or dropped, which is never inside a word. */
const QUIET_FRAMES = 15;
/** 24 dB under the loudest frame so far, or else about -58 dB of full scale. */
const QUIET_RATIO = 16;
const QUIET_LEVEL = 40;
/** The lead or lag that is left alone. */
const SLACK_FRAMES = 2;
/** A timestamp more than 200 ms ahead of the clock has jumped. */
const MAX_LEAD_SAMPLES = 1600;

/** Takes a frame of which only the level is wanted. */
const UNWANTED = new Int16Array(FRAME_SAMPLES);

export type FrameState = 'heard' | 'lost';

/**
 * Turns packets into one unbroken line of samples, a frame for each tick of the clock.
 *
 * Nobody listens live, so it holds nothing back in advance. A frame leaves as soon as it is due and whole. When one
 * is late the buffer waits, and then catches up. So delay costs no samples, and a good line costs no delay.
 */
export class JitterBuffer {
  private readonly ring = new SampleRing();
  private end = 0;
  private endTimestamp = 0;
  private framesDue = 0;
  private ticksSinceAudio = 0;
  private isPaused = true;
  private isAnchored = false;
  private hasEverPaused = false;
  private packetsSkipped = 0;
  private level = 0;
  private loudest = 0;
  private quietFrames = 0;
  private isDraining = false;

  tick(): void {
    this.framesDue++;
    this.ticksSinceAudio++;
  }

  /** The media began a frame earlier than we learnt of it. */
  backdate(): void {
    this.framesDue++;
  }

  /** Every packet that is not a duplicate comes here first, audio or not. */
  notice(arrival: Arrival, skipped: number): void {
    if (arrival === 'first') this.isAnchored = false;
    this.packetsSkipped = arrival === 'first' ? 0 : this.packetsSkipped + skipped;
  }

  /** The sender said that it is pausing (RFC 3389). */
  pause(): void {
    this.hasEverPaused = true;
    this.ticksSinceAudio = STALL_TICKS + 1;
    this.packetsSkipped = 0;
  }

  put(header: RtpHeader, isLate: boolean, audio: Int16Array, count: number): void {
    const gap = timestampDistance(header.timestamp, this.endTimestamp);
    if (isLate) {
      if (this.isAnchored && gap < 0) this.ring.write(this.end + gap, audio, Math.min(count, -gap));
      return;
    }
    const missing = this.isAnchored ? Math.max(0, Math.min(gap, this.packetsSkipped * count)) : 0;
    const from = Math.max(this.end, this.ring.playhead);
    const position = this.positionAfter(gap, missing);
    if (position + count > this.ring.playhead + CAPACITY) return;
    if (this.isAnchored && gap - missing > FRAME_SAMPLES) this.hasEverPaused = true;
    // A marker opens a talk spurt, so what was lost belongs to the one before.
    const holeStart = header.marker ? this.end : position - missing;
    const holeEnd = Math.min(holeStart + missing, position);
    this.ring.markMissing(Math.max(from, holeStart), holeEnd);
    this.ring.write(position, audio, count);
    this.end = position + count;
    this.endTimestamp = (header.timestamp + count) >>> 0;
    this.packetsSkipped = this.ticksSinceAudio = 0;
    this.isAnchored = true;
    this.isPaused = false;
  }

  /** The call is over: whatever is held may leave, without waiting for the clock or for late packets. */
  drain(): void {
    this.isDraining = true;
    this.framesDue = Math.max(this.framesDue, Math.ceil((this.end - this.ring.playhead) / FRAME_SAMPLES));
  }

  /** Writes the next frame at `offset`, if one is ready. */
  take(output: Int16Array, offset: number): FrameState | undefined {
    if (this.framesDue === 0) return undefined;
    if (!this.isDraining) {
      if (this.isWaiting()) return undefined;
      this.makeUpForDrift();
    }
    this.framesDue--;
    const state = this.ring.hasHole() ? 'lost' : 'heard';
    this.level = this.ring.read(output, offset);
    this.loudest = Math.max(this.loudest, this.level);
    this.quietFrames = state === 'heard' && this.isQuiet(this.level) ? this.quietFrames + 1 : 0;
    if (this.shouldRepeat()) this.quietFrames = 0;
    else this.ring.advance();
    return state;
  }

  private positionAfter(gap: number, missing: number): number {
    // A frame of room, in case the spurt's first packet is lost or overtaken.
    if (this.isPaused) return this.ring.playhead + FRAME_SAMPLES;
    const earliest = Math.max(this.end, this.ring.playhead);
    // Asterisk and FreeSWITCH nudge their timestamps in mid-word, with no samples missing.
    if (!this.isAnchored || gap - missing <= FRAME_SAMPLES) return earliest + missing;
    const now = Math.max(earliest + missing, this.ring.playhead + this.framesDue * FRAME_SAMPLES);
    return this.end + gap > now + MAX_LEAD_SAMPLES ? now : Math.max(earliest, this.end + gap);
  }

  private isWaiting(): boolean {
    if (this.end >= this.ring.playhead + FRAME_SAMPLES) return this.framesDue <= REORDER_TICKS && this.ring.hasHole();
    const patience = this.hasEverPaused && this.isQuiet(this.level) ? PAUSE_TICKS : STALL_TICKS;
    // A sender that is slow rather than silent cannot hold the clock up for ever.
    if (this.ticksSinceAudio > patience || this.framesDue > 2 * STALL_TICKS) this.isPaused = true;
    return !this.isPaused;
  }

  /** The sender runs fast, or a burst left a backlog: drop a frame of silence. */
  private makeUpForDrift(): void {
    const spareFrames = (this.end - this.ring.playhead) / FRAME_SAMPLES - this.framesDue;
    if (spareFrames <= SLACK_FRAMES || this.quietFrames < QUIET_FRAMES) return;
    if (this.isQuiet(this.ring.read(UNWANTED, 0))) this.ring.advance();
  }

  /** The sender runs slow: play a frame of silence twice. */
  private shouldRepeat(): boolean {
    const isBehind = this.framesDue > SLACK_FRAMES && this.end < this.ring.playhead + 2 * FRAME_SAMPLES;
    return isBehind && !this.isPaused && !this.isDraining && this.quietFrames >= QUIET_FRAMES;
  }

  private isQuiet(level: number): boolean {
    return level < Math.max(QUIET_LEVEL, this.loudest / QUIET_RATIO);
  }
}
