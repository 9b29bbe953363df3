import { FRAME_SAMPLES } from './packet.js';

/** Enough for a good line, and small enough to stay in the processor's cache among hundreds. A power of two. */
const FIRST_CAPACITY = 512;

/** The samples that lie ahead of a playhead, by position. What was never written is silence. It grows as needed. */
export class SampleRing {
  /** Positions count samples since the media began. */
  playhead = 0;
  private samples = new Int16Array(FIRST_CAPACITY);
  private missing = new Uint8Array(FIRST_CAPACITY);
  /** Nothing is missing from here on, so on a good line the marks are never looked at. */
  private missingEnd = 0;

  /** What lies behind the playhead is left out. */
  write(position: number, audio: Int16Array, count: number): void {
    this.reach(position + count);
    const { samples } = this;
    const mask = samples.length - 1;
    const first = Math.max(0, this.playhead - position);
    for (let i = first, at = (position + first) & mask; i < count; i++, at = (at + 1) & mask) samples[at] = audio[i]!;
    this.mark(position + first, Math.min(position + count, this.missingEnd), 0);
  }

  markMissing(start: number, end: number): void {
    if (end <= start) return;
    this.reach(end);
    this.missingEnd = Math.max(this.missingEnd, end);
    this.mark(start, end, 1);
  }

  /** Whether any of the next frame is missing. */
  hasHole(): boolean {
    const end = Math.min(this.playhead + FRAME_SAMPLES, this.missingEnd);
    for (let at = this.playhead; at < end; at++) if (this.missing[at & (this.missing.length - 1)]) return true;
    return false;
  }

  /** Copies the next frame, and returns its mean amplitude. */
  read(output: Int16Array, offset: number): number {
    const { samples } = this;
    const mask = samples.length - 1;
    let sum = 0;
    for (let i = 0, at = this.playhead & mask; i < FRAME_SAMPLES; i++, at = (at + 1) & mask) {
      const sample = samples[at]!;
      output[offset + i] = sample;
      // Math.abs, without the branch that speech would mispredict.
      sum = (sum + (sample ^ (sample >> 31)) - (sample >> 31)) | 0;
    }
    return sum / FRAME_SAMPLES;
  }

  advance(): void {
    const { samples, playhead } = this;
    const start = playhead & (samples.length - 1);
    const wrapped = start + FRAME_SAMPLES - samples.length;
    samples.fill(0, start, start + FRAME_SAMPLES);
    if (wrapped > 0) samples.fill(0, 0, wrapped);
    this.mark(playhead, Math.min(playhead + FRAME_SAMPLES, this.missingEnd), 0);
    this.playhead += FRAME_SAMPLES;
  }

  private mark(start: number, end: number, value: 0 | 1): void {
    for (let at = start; at < end; at++) this.missing[at & (this.missing.length - 1)] = value;
  }

  private reach(end: number): void {
    const { samples, missing, playhead } = this;
    if (end <= playhead + samples.length) return;
    const capacity = 2 ** Math.ceil(Math.log2(end - playhead));
    this.samples = new Int16Array(capacity);
    this.missing = new Uint8Array(capacity);
    for (let at = playhead; at < playhead + samples.length; at++) {
      this.samples[at & (capacity - 1)] = samples[at & (samples.length - 1)]!;
      this.missing[at & (capacity - 1)] = missing[at & (samples.length - 1)]!;
    }
  }
}
