import { createHash } from 'node:crypto';
import { fingerprint, type Fingerprint } from './fingerprint.js';
import { SAMPLE_RATE_HZ } from './samples.js';

/** Far beyond the longest segment that the ear makes. */
const LONGEST_SOUND_SECONDS = 60;
const ID_LENGTH = 12;

export interface SoundLibraryOptions {
  /** Called once for each sound that a call hears first, before any segment names it. Not called by `add`. */
  onNew?: (id: string, samples: Int16Array) => void;
}

/** The recordings heard so far, shared by all the calls of a crawl. */
export class SoundLibrary {
  private readonly clips = new Map<string, Int16Array>();
  private readonly prints: Fingerprint[] = [];

  constructor(private readonly options: SoundLibraryOptions = {}) {}

  get size(): number {
    return this.clips.size;
  }

  /** Only ever appended to, so a listener can catch up from the length it last saw. */
  get fingerprints(): readonly Fingerprint[] {
    return this.prints;
  }

  /** Loads a sound that was stored earlier or found by another worker. A known id is left as it is. */
  add(id: string, samples: Int16Array): void {
    if (this.clips.has(id)) return;
    if (samples.length > LONGEST_SOUND_SECONDS * SAMPLE_RATE_HZ) {
      throw new RangeError(`Sound ${id} is over ${LONGEST_SOUND_SECONDS} s long. Add segments, not whole recordings.`);
    }
    this.clips.set(id, samples);
    const print = fingerprint(id, samples);
    if (print.end > 0) this.prints.push(print);
  }

  /** Keeps speech that matched nothing, and returns its id. */
  learn(samples: Int16Array): string {
    const id = createHash('sha256').update(samples).digest('hex').slice(0, ID_LENGTH);
    if (!this.clips.has(id)) {
      this.add(id, samples);
      this.options.onNew?.(id, samples);
    }
    return id;
  }

  has(id: string): boolean {
    return this.clips.has(id);
  }

  /** At 8 kHz, with about 100 ms of margin each side. Lost packets are silence. */
  samples(id: string): Int16Array | undefined {
    return this.clips.get(id);
  }
}
