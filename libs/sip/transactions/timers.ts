import type { Clock } from '#libs/clock/clock';

/** RFC 3261 section 17.1.1.1. */
export const T1_MS = 500;
export const T2_MS = 4000;
export const TRANSACTION_TIMEOUT_MS = 64 * T1_MS;

/** A set of named timers. Starting one that runs restarts it. */
export class Timers<Name extends string> {
  private readonly running = new Map<Name, () => void>();

  constructor(private readonly clock: Clock) {}

  start(name: Name, delayMs: number, action: () => void): void {
    this.stop(name);
    this.running.set(name, this.clock.after(delayMs, action));
  }

  /** Runs `action` again and again, doubling the interval up to `longestMs`. */
  repeat(name: Name, intervalMs: number, longestMs: number, action: () => void): void {
    this.start(name, intervalMs, () => {
      this.repeat(name, Math.min(2 * intervalMs, longestMs), longestMs, action);
      action();
    });
  }

  stop(...names: Name[]): void {
    for (const name of names) {
      this.running.get(name)?.();
      this.running.delete(name);
    }
  }

  stopAll(): void {
    this.stop(...this.running.keys());
  }
}

/** Waits for `work`, but for no longer than `limitMs`. */
export function atMost(clock: Clock, limitMs: number, work: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const cancel = clock.after(limitMs, resolve);
    const finish = (): void => {
      cancel();
      resolve();
    };
    work.then(finish, finish);
  });
}
