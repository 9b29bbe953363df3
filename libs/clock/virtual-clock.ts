import type { Clock } from './clock.js';

interface Timer {
  dueMs: number;
  order: number;
  /** Undefined once called off. */
  action: (() => void) | undefined;
}

/** Often enough that a test runner's own timeout can fire, and rarely enough to cost nothing. */
const TIMERS_BETWEEN_EVENT_LOOP_TURNS = 2000;

const isBefore = (a: Timer, b: Timer): boolean => a.dueMs < b.dueMs || (a.dueMs === b.dueMs && a.order < b.order);

/** Node runs a tick that was asked for inside a microtask only once no microtask is left. */
const promisesSettled = (): Promise<void> => new Promise((resolve) => queueMicrotask(() => process.nextTick(resolve)));
const eventLoopTurned = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** A clock that moves only when nothing else can. It does not wait for real I/O. */
export class VirtualClock implements Clock {
  private timeMs = 0;
  private timersSet = 0;
  private running = false;
  private readonly heap: Timer[] = [];

  nowMs(): number {
    return this.timeMs;
  }

  after(delayMs: number, action: () => void): () => void {
    const timer: Timer = { dueMs: this.timeMs + (delayMs > 0 ? delayMs : 0), order: this.timersSet++, action };
    if (delayMs !== Infinity) this.add(timer);
    return () => {
      timer.action = undefined;
    };
  }

  /** Fires timers in order, each once all promise work has settled, until `work` is done. Later timers stay set. */
  async run<T>(work: Promise<T>): Promise<T> {
    if (this.running) throw new Error('This virtual clock is already running. Join the work with Promise.all.');
    const progress = { done: false };
    const finish = (): void => {
      progress.done = true;
    };
    work.then(finish, finish);
    this.running = true;
    try {
      for (let fired = 1; ; fired++) {
        await promisesSettled();
        if (fired % TIMERS_BETWEEN_EVENT_LOOP_TURNS === 0 || !this.hasTimer()) await eventLoopTurned();
        if (progress.done) return await work;
        this.fireNext();
      }
    } finally {
      this.running = false;
    }
  }

  private hasTimer(): boolean {
    while (this.heap[0] && !this.heap[0].action) this.take();
    return this.heap.length > 0;
  }

  private fireNext(): void {
    const timer = this.hasTimer() ? this.take() : undefined;
    if (!timer) {
      throw new Error(
        `Deadlock at ${this.timeMs} ms of virtual time: the work is not done and no timer is set. ` +
          'It waits for a promise that nothing resolves, for real I/O, or for another clock.',
      );
    }
    this.timeMs = timer.dueMs;
    timer.action?.();
  }

  private add(timer: Timer): void {
    let at = this.heap.length;
    while (at > 0) {
      const above = (at - 1) >> 1;
      const parent = this.heap[above];
      if (!parent || isBefore(parent, timer)) break;
      this.heap[at] = parent;
      at = above;
    }
    this.heap[at] = timer;
  }

  private take(): Timer | undefined {
    const first = this.heap[0];
    const last = this.heap.pop();
    if (!last || last === first) return first;
    let at = 0;
    for (;;) {
      const left = this.heap[2 * at + 1];
      const right = this.heap[2 * at + 2];
      const child = left && right && isBefore(right, left) ? right : left;
      if (!child || isBefore(last, child)) break;
      this.heap[at] = child;
      at = 2 * at + (child === left ? 1 : 2);
    }
    this.heap[at] = last;
    return first;
  }
}
