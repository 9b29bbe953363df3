import type { Clock } from '#libs/clock/clock';
import type { Dispatch } from '../record.js';

const SAMPLE_MS = 100;
/** Less lag than this excuses nothing, so it is not remembered. */
const NOTICED_MS = 20;
/** Longer than any prompt. */
const MEMORY_MS = 180_000;

/** The packets sent since the last call, by how late they left. */
export type ReadLateness = () => Dispatch['sent'];

/** Watches our own process: how late its timers run, and how late its packets leave. */
export class Lag {
  private readonly spells: { endMs: number; lagMs: number }[] = [];
  private readonly sent = new Map<number, number>();
  private worstMs = 0;
  private dueMs = Infinity;
  private cancel: () => void = () => {};

  constructor(
    private readonly clock: Clock,
    private readonly readLateness: ReadLateness,
  ) {
    this.sample();
  }

  /** The worst lag in the last `lengthMs`, including one that is ending only now. */
  worstWithin(lengthMs: number): number {
    this.sample();
    const fromMs = this.clock.nowMs() - lengthMs;
    return this.spells.reduce((worst, { endMs, lagMs }) => (endMs >= fromMs ? Math.max(worst, lagMs) : worst), 0);
  }

  /** All the lag in the last `lengthMs`, added up. */
  totalWithin(lengthMs: number): number {
    this.sample();
    const fromMs = this.clock.nowMs() - lengthMs;
    return this.spells.reduce((sum, { endMs, lagMs }) => (endMs >= fromMs ? sum + lagMs : sum), 0);
  }

  /** Since it was last taken. */
  take(): Pick<Dispatch, 'lagMs' | 'sent'> {
    const news = { lagMs: Math.round(this.worstMs), sent: [...this.sent] };
    this.worstMs = 0;
    this.sent.clear();
    return news;
  }

  stop(): void {
    this.cancel();
  }

  private sample(): void {
    const nowMs = this.clock.nowMs();
    let lagMs = Math.max(0, nowMs - this.dueMs);
    for (const [lateMs, packets] of this.readLateness()) {
      this.sent.set(lateMs, (this.sent.get(lateMs) ?? 0) + packets);
      lagMs = Math.max(lagMs, lateMs);
    }
    this.worstMs = Math.max(this.worstMs, lagMs);
    if (lagMs >= NOTICED_MS) this.spells.push({ endMs: nowMs, lagMs });
    while (this.spells[0] && this.spells[0].endMs < nowMs - MEMORY_MS) this.spells.shift();
    this.cancel();
    this.dueMs = nowMs + SAMPLE_MS;
    this.cancel = this.clock.after(SAMPLE_MS, () => this.sample());
  }
}
