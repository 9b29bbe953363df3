import type { Clock } from '#libs/clock/clock';
import { atMost } from '#libs/sip/transactions/timers';
import type { Failure } from './failures.js';

/** A server judges a password in a round trip or two. A call that merely rings must not hold the others up. */
const VERDICT_WAIT_MS = 2000;
/** Longer than a job takes to stop, yet a server that was put right is tried again without a restart. */
const REFUSAL_MEMORY_MS = 300_000;

/** Sees that one server gets a wrong password once, even from calls placed together, so that no account is locked. */
export class PasswordGuard {
  isProven = false;
  private refusal: { failure: Failure; atMs: number } | undefined;
  private trial: Promise<void> | undefined;
  private endTrial: () => void = () => {};

  constructor(private readonly clock: Clock) {}

  /** Resolves when a call may go ahead, or to the refusal that stands. */
  async admit(): Promise<Failure | undefined> {
    if (this.trial) await this.trial;
    else if (!this.isProven && !this.standingRefusal()) {
      const verdict = new Promise<void>((resolve) => (this.endTrial = resolve));
      this.trial = atMost(this.clock, VERDICT_WAIT_MS, verdict).then(() => (this.trial = undefined));
    }
    return this.standingRefusal();
  }

  /** A call got through. */
  accepted(): void {
    this.isProven = true;
    this.endTrial();
  }

  refused(failure: Failure): void {
    this.isProven = false;
    this.refusal = { failure, atMs: this.clock.nowMs() };
  }

  callEnded(): void {
    this.endTrial();
  }

  private standingRefusal(): Failure | undefined {
    return this.refusal && this.clock.nowMs() - this.refusal.atMs < REFUSAL_MEMORY_MS
      ? this.refusal.failure
      : undefined;
  }
}
