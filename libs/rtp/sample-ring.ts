import { FRAME_SAMPLES } from './packet.js';

/** Enough for a good line, and small enough to stay in the processor's cache among hundreds. */
const FIRST_FRAMES = 4;
/** The level is taken from every third sample, which is near enough to tell speech from a pause. */
const LEVEL_STRIDE = 3;

function framesOf(samples: Int16Array): Int16Array[] {
  const count = samples.length / FRAME_SAMPLES;
  return Array.from({ length: count }, (_, at) => samples.subarray(at * FRAME_SAMPLES, (at + 1) * FRAME_SAMPLES));
}

/**
 * The samples that lie ahead of a playhead, by position. What was never written is silence. It grows as needed.
 * It holds whole frames, so the usual packet is copied in and out in one piece.
 */
export class SampleRing {
  /** Positions count samples since the media began. */
  playhead = 0;
  private samples = new Int16Array(FIRST_FRAMES * FRAME_SAMPLES);
  private frames = framesOf(this.samples);
  private missing = new Uint8Array(this.samples.length);
  /** Nothing is missing from here on, so on a good line the marks are never looked at. */
  private missingEnd = 0;

  /** What lies behind the playhead is left out. */
  write(position: number, audio: Int16Array, count: number): void {
    this.reach(position + count);
    const { samples } = this;
    const first = Math.max(0, this.playhead - position);
    const start = (position + first) % samples.length;
    if (first === 0 && count === audio.length && start + count <= samples.length) samples.set(audio, start);
    else for (let i = first; i < count; i++) samples[(position + i) % samples.length] = audio[i]!;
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
    for (let at = this.playhead; at < end; at++) if (this.missing[at % this.missing.length]) return true;
    return false;
  }

  /** Copies the next frame, and returns its mean amplitude. */
  read(output: Int16Array, offset: number): number {
    const frame = this.next();
    output.set(frame, offset);
    let sum = 0;
    for (let i = 0; i < FRAME_SAMPLES; i += LEVEL_STRIDE) {
      const sample = frame[i]!;
      // Math.abs, without the branch that speech would mispredict.
      sum = (sum + (sample ^ (sample >> 31)) - (sample >> 31)) | 0;
    }
    return sum / Math.ceil(FRAME_SAMPLES / LEVEL_STRIDE);
  }

  advance(): void {
    const { playhead } = this;
    this.next().fill(0);
    this.mark(playhead, Math.min(playhead + FRAME_SAMPLES, this.missingEnd), 0);
    this.playhead += FRAME_SAMPLES;
  }

  private next(): Int16Array {
    return this.frames[(this.playhead / FRAME_SAMPLES) % this.frames.length]!;
  }

  private mark(start: number, end: number, value: 0 | 1): void {
    for (let at = start; at < end; at++) this.missing[at % this.missing.length] = value;
  }

  private reach(end: number): void {
    const { samples, missing, playhead } = this;
    if (end <= playhead + samples.length) return;
    const capacity = FRAME_SAMPLES * 2 ** Math.ceil(Math.log2((end - playhead) / FRAME_SAMPLES));
    this.samples = new Int16Array(capacity);
    this.frames = framesOf(this.samples);
    this.missing = new Uint8Array(capacity);
    for (let at = playhead; at < playhead + samples.length; at++) {
      this.samples[at % capacity] = samples[at % samples.length]!;
      this.missing[at % capacity] = missing[at % samples.length]!;
    }
  }
}
