import { encodeMuLaw } from '#libs/audio/g711';
import { FRAME_MS, FRAME_SAMPLES } from '#libs/audio/samples';
import type { Cause } from '../report.js';

/** Twelve seconds, in 96 kB. */
const TAPE_BYTES = (12_000 / FRAME_MS) * FRAME_SAMPLES;
export const RECORDINGS_PER_CAUSE = 3;
/** Of more calls than this, a sample is recorded. A fault that comes with load shows in it too. */
const MOST_TAPES = 150;

const coded = new Uint8Array(FRAME_SAMPLES);

/** The last seconds of a call. */
export class Tape {
  private readonly bytes = Buffer.alloc(TAPE_BYTES);
  private written = 0;

  add(samples: Int16Array): void {
    this.bytes.set(encodeMuLaw(samples, coded), this.written % TAPE_BYTES);
    this.written += FRAME_SAMPLES;
  }

  /** As `packClip` writes it. */
  clip(): string {
    const at = this.written % TAPE_BYTES;
    const older = this.written >= TAPE_BYTES ? [this.bytes.subarray(at)] : [];
    return Buffer.concat([...older, this.bytes.subarray(0, at)]).toString('base64');
  }

  rewind(): this {
    this.written = 0;
    return this;
  }
}

/** Lends tapes, so that a new call allocates none, and keeps a few recordings of each cause. */
export class Tapes {
  private readonly spare: Tape[] = [];
  private readonly kept = new Map<Cause, number>();
  private made = 0;

  lend(): Tape | undefined {
    return this.spare.pop() ?? (this.made++ < MOST_TAPES ? new Tape() : undefined);
  }

  takeBack(tape: Tape): void {
    this.spare.push(tape.rewind());
  }

  keep(tape: Tape, cause: Cause): string | undefined {
    const count = this.kept.get(cause) ?? 0;
    this.kept.set(cause, count + 1);
    return count < RECORDINGS_PER_CAUSE ? tape.clip() : undefined;
  }
}
