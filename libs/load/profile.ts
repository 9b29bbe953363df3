import { z } from 'zod';

/** One conductor folds every call's record, and a server queues a job for each caller. */
export const MOST_CALLS = 20_000;
const DAY_SECONDS = 86_400;
/** The load before and after a spike, as a share of its top. */
const SPIKE_BASE = 0.2;
const SPIKE_RISE_MS = 1000;

export const profileSchema = z.strictObject({
  shape: z.enum(['ramp', 'steps', 'spike', 'soak']).default('ramp'),
  calls: z.int().min(1).max(MOST_CALLS).default(10).describe('The most calls at once.'),
  rate: z.number().min(0.01).max(2000).optional().describe('New calls a second at the top, whatever is still open.'),
  rampSeconds: z.number().min(0).max(DAY_SECONDS).default(30),
  holdSeconds: z.number().min(0).max(DAY_SECONDS).default(30),
  steps: z.int().min(2).max(50).default(5).describe('For the shape `steps`. Each is held for `holdSeconds`.'),
});
export type Profile = z.output<typeof profileSchema>;

/** The load goes in a straight line `from` one share of the top `to` another. */
interface Stage {
  startMs: number;
  lengthMs: number;
  from: number;
  to: number;
}

function legsOf({ shape, rampSeconds, holdSeconds, steps }: Profile): { lengthMs: number; to: number }[] {
  const [rampMs, holdMs] = [1000 * rampSeconds, 1000 * holdSeconds];
  const reach = (to: number, riseMs: number, stayMs: number): { lengthMs: number; to: number }[] =>
    [riseMs, stayMs].map((lengthMs) => ({ lengthMs, to }));
  if (shape === 'steps') {
    return Array.from({ length: steps }, (_, step) => reach((step + 1) / steps, rampMs / steps, holdMs)).flat();
  }
  if (shape !== 'spike') return reach(1, rampMs, holdMs);
  return [
    ...reach(SPIKE_BASE, rampMs / 2, rampMs / 2),
    ...reach(1, SPIKE_RISE_MS, holdMs),
    ...reach(SPIKE_BASE, 0, rampMs),
  ];
}

/** When calls are due. Times are milliseconds from the start. */
export class Schedule {
  readonly lengthMs: number = 0;
  private readonly stages: Stage[] = [];

  constructor(private readonly profile: Profile) {
    let from = 0;
    for (const { lengthMs, to } of legsOf(profile)) {
      if (lengthMs > 0) this.stages.push({ startMs: this.lengthMs, lengthMs, from, to });
      this.lengthMs += lengthMs;
      from = to;
    }
  }

  /** The share of the top load that is wanted. */
  shareAt(atMs: number): number {
    const stage = this.stages.find(({ startMs, lengthMs }) => atMs >= startMs && atMs < startMs + lengthMs);
    return stage ? stage.from + ((stage.to - stage.from) * (atMs - stage.startMs)) / stage.lengthMs : 0;
  }

  /** The first time from `fromMs` on at which a caller, numbered from 0, is wanted on the line. */
  wantedFrom(caller: number, fromMs: number): number | undefined {
    const share = caller / this.profile.calls;
    for (const { startMs, lengthMs, from, to } of this.stages) {
      if (to <= share || startMs + lengthMs <= fromMs) continue;
      return Math.max(fromMs, startMs + (from > share ? 0 : (lengthMs * (share - from)) / (to - from)));
    }
    return undefined;
  }

  /** When an arrival, numbered from 0, is due. They come evenly. */
  arrivalMs(arrival: number): number | undefined {
    let left = (1000 * arrival) / (this.profile.rate ?? 0);
    for (const { startMs, lengthMs, from, to } of this.stages) {
      const area = (lengthMs * (from + to)) / 2;
      const slope = (to - from) / lengthMs;
      if (left < area)
        return startMs + (slope === 0 ? left / from : (Math.sqrt(from ** 2 + 2 * slope * left) - from) / slope);
      left -= area;
    }
    return undefined;
  }
}

/** Deals the callers out in turn, in proportion to what each worker carries, so that all of them share every load. */
export function deal(calls: number, capacities: readonly number[]): number[][] {
  const hands = capacities.map((): number[] => []);
  for (let caller = 0; caller < calls; caller++) {
    const fullness = hands.map(({ length }, worker) => (length + 1) / capacities[worker]!);
    hands[fullness.indexOf(Math.min(...fullness))]?.push(caller);
  }
  return hands;
}
