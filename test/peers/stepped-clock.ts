import { setTimeout as delay } from 'node:timers/promises';
import type { Clock } from '#libs/clock/clock';

/** A clock that moves only when a test says so, beside sockets that are real. */
export class SteppedClock implements Clock {
  private timeMs = 0;
  private readonly timers = new Set<{ dueMs: number; action: () => void }>();

  nowMs() {
    return this.timeMs;
  }

  after(delayMs: number, action: () => void) {
    const timer = { dueMs: this.timeMs + delayMs, action };
    this.timers.add(timer);
    return () => void this.timers.delete(timer);
  }

  advance(byMs: number) {
    const endMs = this.timeMs + byMs;
    for (;;) {
      const [next] = [...this.timers].sort((a, b) => a.dueMs - b.dueMs);
      if (!next || next.dueMs > endMs) break;
      this.timers.delete(next);
      this.timeMs = Math.max(this.timeMs, next.dueMs);
      next.action();
    }
    this.timeMs = endMs;
  }

  /** Lets time race until `work` is done. */
  async hurry<T>(work: Promise<T>, stepMs = 500): Promise<T> {
    const done = work.then(
      () => true,
      () => true,
    );
    while (!(await Promise.race([done, delay(2, false)]))) this.advance(stepMs);
    return work;
  }
}
