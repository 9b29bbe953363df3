import type { Ending } from '#libs/line/ending';
import type { Fact, Goal, Step } from './facts.js';
import type { Position } from './position.js';

export type CallEnd = Extract<Fact, { type: 'end' }>;

export interface Call {
  id: string;
  goal?: Goal;
  dialled: boolean;
  steps: Step[];
  heardMs: number;
  /** Where it is in the IVR. Undefined once it has left the menus or lost its way. */
  position?: Position;
  /** The one piece of work that no other call will start. */
  claim?: Goal;
  end?: CallEnd;
}

export type Failure = Extract<Ending, { by: 'failure' }>;

const keyOf = ({ place, input }: Goal): string => `${place} ${input}`;

/** The calls of a crawl: what they cost, how they failed, and which work each has claimed. */
export class CallLedger {
  spentMs = 0;
  /** Calls that reached the IVR or still may. */
  placed = 0;
  /** Failures since the last call that got through. */
  failures: Failure[] = [];
  /** The fewest other calls that were up when the IVR said that it was busy. */
  channels = Infinity;
  /** Calls in all when that last happened. */
  busyAt = 0;
  /** How long the IVR then asked to be left in peace. */
  retryAfterMs = 0;
  private readonly calls = new Map<string, Call>();
  private readonly live = new Set<Call>();
  private readonly holders = new Map<string, Call>();
  private readonly tries = new Map<string, number>();
  private readonly misses = new Map<string, number>();

  constructor(private readonly onRelease: (goal: Goal) => void) {}

  get(id: string): Call | undefined {
    return this.calls.get(id);
  }

  all(): Call[] {
    return [...this.calls.values()];
  }

  get count(): number {
    return this.calls.size;
  }

  open(): Call[] {
    return [...this.live];
  }

  begin(id: string, goal: Goal, position: Position): void {
    if (this.calls.has(id)) return;
    const call = { id, goal, dialled: false, steps: [], heardMs: 0, position };
    this.calls.set(id, call);
    this.live.add(call);
    this.placed++;
    this.claim(call, goal);
  }

  hear(call: Call, untilMs: number): void {
    this.spentMs += Math.max(0, untilMs - call.heardMs);
    call.heardMs = Math.max(call.heardMs, untilMs);
  }

  finish(call: Call, end: CallEnd): void {
    if (!this.live.delete(call)) return;
    call.end = end;
    this.hear(call, end.durationMs);
    if (call.heardMs === 0) this.placed--;
    const { ending } = end;
    if (ending.by !== 'failure') this.failures = [];
    else if (ending.cause !== 'busy' || this.live.size === 0) this.failures.push(ending);
    if (ending.by === 'failure' && ending.cause === 'busy') {
      this.channels = Math.max(1, Math.min(this.channels, this.live.size));
      this.busyAt = this.calls.size;
      this.retryAfterMs = ending.retryAfterMs ?? 0;
    }
    if (ending.by !== 'failure' && call.claim) this.misses.set(keyOf(call.claim), this.missesOf(call.claim) + 1);
    this.release(call);
  }

  holder(goal: Goal): Call | undefined {
    return this.holders.get(keyOf(goal));
  }

  /** The first claim in the log wins. A call works on one thing at a time, so it lets go of any other. */
  claim(call: Call, goal: Goal): void {
    if (call.end || this.holder(goal)) return;
    this.release(call);
    this.holders.set(keyOf(goal), call);
    call.claim = goal;
  }

  /** The call has tried this input. */
  settle(call: Call, goal: Goal): void {
    if (this.holder(goal) !== call) return;
    this.tries.set(keyOf(goal), this.triesOf(goal) + 1);
    this.release(call);
  }

  /** How many times a goal was claimed and tried. */
  triesOf(goal: Goal): number {
    return this.tries.get(keyOf(goal)) ?? 0;
  }

  /** How many calls set out for a goal and ended before they reached it. */
  missesOf(goal: Goal): number {
    return this.misses.get(keyOf(goal)) ?? 0;
  }

  /** A resumed crawl starts with a clean slate. */
  forgive(): void {
    this.failures = [];
    this.channels = Infinity;
    this.misses.clear();
  }

  private release(call: Call): void {
    if (!call.claim) return;
    this.holders.delete(keyOf(call.claim));
    this.onRelease(call.claim);
    call.claim = undefined;
  }
}
