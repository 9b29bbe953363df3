/** A count for each whole millisecond. The last stands for all that is later. */
const LATEST_MS = 1000;

/** How late packets left. The media thread counts in memory that the main thread shares, so no message is needed. */
export class Lateness {
  private readonly counts: Uint32Array;

  constructor(readonly memory = new SharedArrayBuffer(Uint32Array.BYTES_PER_ELEMENT * (LATEST_MS + 1))) {
    this.counts = new Uint32Array(memory);
  }

  count(lateMs: number): void {
    this.counts[Math.min(LATEST_MS, Math.floor(lateMs))]!++;
  }

  /** Each call of the function returned gives the packets since the one before, by milliseconds late, rounded up. */
  reader(): () => [lateMs: number, packets: number][] {
    let before = this.counts.slice();
    return () => {
      const now = this.counts.slice();
      const found: [number, number][] = [];
      now.forEach((count, ms) => count !== before[ms] && found.push([ms + 1, (count - before[ms]!) >>> 0]));
      before = now;
      return found;
    };
  }
}
