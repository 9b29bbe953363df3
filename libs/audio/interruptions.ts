/** An IVR stops within 400 ms of a key; the rest is the way there and back, with our jitter buffer. */
const REACTION_STEPS = 55;
/** Nothing that we hear within 60 ms of starting a key can be the answer to it. */
const SOONEST_ANSWER_STEPS = 6;
/** The last key of a press began at most this long before the press was over. */
const LAST_KEY_STEPS = 25;

/** A time in which something that we did may cut the IVR short. Positions are steps. */
export interface Interruption {
  start: number;
  /** Infinity while keys are still going out, and after our hang-up. */
  end: number;
  /** Speech that begins after this may be the answer to the key, so it takes firm evidence to call it cut. */
  answersFrom: number;
}

/** When we pressed keys or hung up. */
export class Interruptions {
  private readonly all: Interruption[] = [];

  /** Returns a function to call, with the step, once the last key has gone. */
  begin(step: number): (endStep: number) => void {
    const interruption = { start: step, end: Infinity, answersFrom: step + SOONEST_ANSWER_STEPS };
    this.all.push(interruption);
    return (endStep) => (interruption.end = endStep + REACTION_STEPS);
  }

  /** Speech from here on never ends of itself. */
  hangUp(step: number): void {
    this.all.push({ start: step, end: Infinity, answersFrom: Infinity });
  }

  /** The latest one that reaches into these steps. */
  during(start: number, end: number): Interruption | undefined {
    return this.all.findLast((interruption) => interruption.start <= end && interruption.end > start);
  }

  /** A key cuts only once: after a sure cut, what follows is the answer and plays undisturbed. */
  spend(step: number): void {
    for (const interruption of this.all) {
      const afterLastKey = step >= interruption.end - REACTION_STEPS - LAST_KEY_STEPS;
      if (afterLastKey && interruption.start <= step) interruption.end = Math.min(interruption.end, step);
    }
  }
}
