/** Time as the libraries see it. They are handed one, so that an hour of calls can be tested in a second. */
export interface Clock {
  /** Milliseconds from an arbitrary origin. Never goes back. */
  nowMs(): number;
  /** Runs `action` once after `delayMs`, and returns a function that calls it off. */
  after(delayMs: number, action: () => void): () => void;
}

export const systemClock: Clock = {
  nowMs: () => performance.now(),
  after(delayMs, action) {
    const timer = setTimeout(action, Math.max(0, delayMs));
    return () => clearTimeout(timer);
  },
};

export function sleep(clock: Clock, delayMs: number): Promise<void> {
  return new Promise((resolve) => clock.after(delayMs, resolve));
}
