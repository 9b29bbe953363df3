import type { Clock } from '#libs/clock/clock';
import type { Phone } from '#libs/line/phone';
import type { Plan } from '../plan.js';
import { Schedule } from '../profile.js';
import { type CallRecord, type Dispatch, faultOf } from '../record.js';
import { type JourneyReference, unpackClip } from '../reference.js';
import { knownPrompt } from './hearing.js';
import { Lag, type ReadLateness } from './lag.js';
import { type Booth, type KnownJourney, LoadCall } from './load-call.js';
import { Tapes } from './tapes.js';

export const DISPATCH_MS = 1000;
/** A caller whose call failed waits this long, so that a failing IVR is not flooded. */
const REDIAL_MS = 1000;
/** When the load is over, callers have this long to hear their prompt out. */
export const LAST_PROMPT_MS = 30_000;

/** One worker's part of a load test. */
export interface Orders {
  plan: Plan;
  references: JourneyReference[];
  /** Which of the plan's callers are this worker's. */
  callers: number[];
  /** The most calls that it dials in a second. A call that has to wait for its turn is not due before it. */
  perSecond: number;
}

export interface CallerPorts {
  phone: Phone;
  /** It reads 0 at the common start. */
  clock: Clock;
  readLateness: ReadLateness;
  random: () => number;
  onDispatch: (dispatch: Dispatch) => void;
}

/** Places one worker's calls when they are due, and reports on them every second. */
export class Callers {
  /** Resolves after the last dispatch. */
  readonly done: Promise<void>;
  private readonly booth: Booth;
  private readonly schedule: Schedule;
  private readonly journeys: KnownJourney[];
  /** For each journey: how far it is behind its weight, and the next of its rows. */
  private readonly turns: { credit: number; row: number }[];
  private readonly open = new Set<LoadCall>();
  private readonly walks = new Set<Promise<unknown>>();
  private readonly sleepers = new Set<() => void>();
  private ended: CallRecord[] = [];
  private skipped = 0;
  private nextDialMs = 0;
  private isOver = false;
  private farewell: NonNullable<Dispatch['end']> = 'finished';
  private cancelDispatch: () => void = () => {};

  constructor(
    private readonly orders: Orders,
    private readonly ports: CallerPorts,
  ) {
    const { plan, references, callers } = orders;
    const { phone, clock, random } = ports;
    this.schedule = new Schedule(plan.profile);
    this.journeys = plan.journeys.map(({ moves, clips }, index) => ({
      ...references[index]!,
      index,
      moves,
      prompts: references[index]!.prompts.map(knownPrompt),
      clips: new Map(Object.entries(clips).map(([name, clip]) => [name, unpackClip(clip)])),
    }));
    // Workers begin far apart in the rows, so that two seldom use one account at once.
    const offset = (rows: number): number => Math.floor(rows * (((callers[0] ?? 0) * Math.SQRT1_2) % 1));
    this.turns = plan.journeys.map(({ rows }) => ({ credit: 0, row: offset(rows.length) }));
    const lag = new Lag(clock, ports.readLateness);
    this.booth = { target: plan.target, rules: plan.rules, phone, clock, random, lag, tapes: new Tapes() };
    this.done = this.run();
  }

  /** Hangs up every call now. `left` tells the conductor that the run itself goes on. */
  stop(farewell: 'finished' | 'left' = 'finished'): Promise<void> {
    if (!this.isOver) this.farewell = farewell;
    this.stopDialling();
    for (const call of this.open) call.cut();
    return this.done;
  }

  private async run(): Promise<void> {
    const { orders, ports, schedule } = this;
    this.dispatchOften();
    const dialling =
      orders.plan.profile.rate === undefined
        ? orders.callers.map((caller) => this.keepCalling(caller))
        : [this.keepArriving()];
    await this.sleepUntil(schedule.lengthMs);
    this.stopDialling();
    for (const call of this.open) call.leave();
    const cancel = ports.clock.after(LAST_PROMPT_MS, () => void this.stop());
    await Promise.all([...dialling, ...this.walks]);
    cancel();
    this.cancelDispatch();
    this.booth.lag.stop();
    this.dispatch(this.farewell);
  }

  /** A caller who dials again as soon as a call is over, for as long as the profile wants that many. */
  private async keepCalling(caller: number): Promise<void> {
    for (let wantedMs = this.schedule.wantedFrom(caller, 0); wantedMs !== undefined;) {
      await this.sleepUntil(wantedMs);
      const dueMs = Math.max(wantedMs, this.nextDialMs);
      this.nextDialMs = dueMs + 1000 / this.orders.perSecond;
      await this.sleepUntil(dueMs);
      if (this.isOver) return;
      const record = await this.place(dueMs);
      const fault = faultOf(record);
      const pauseMs = fault && !fault.cause.startsWith('slow') ? REDIAL_MS * (0.5 + this.ports.random()) : 0;
      wantedMs = this.schedule.wantedFrom(caller, record.endedMs + pauseMs);
    }
  }

  /** Calls that come on time, however those before them fare. */
  private async keepArriving(): Promise<void> {
    const { callers, plan } = this.orders;
    for (let first = 0; ; first += plan.profile.calls) {
      for (const caller of callers) {
        const dueMs = this.schedule.arrivalMs(first + caller);
        if (dueMs !== undefined) await this.sleepUntil(dueMs);
        if (dueMs === undefined || this.isOver) return;
        if (this.open.size < callers.length) void this.place(dueMs);
        else this.skipped++;
      }
    }
  }

  private place(dueMs: number): Promise<CallRecord> {
    const index = this.nextJourney();
    const { rows } = this.orders.plan.journeys[index]!;
    const call = new LoadCall(this.booth, this.journeys[index]!, dueMs);
    this.open.add(call);
    const walk = call.walk(rows[this.turns[index]!.row++ % rows.length]!).then((record) => {
      this.open.delete(call);
      this.walks.delete(walk);
      this.ended.push(record);
      return record;
    });
    this.walks.add(walk);
    return walk;
  }

  /** A smooth weighted round robin: even a few calls have the mix that was asked for. */
  private nextJourney(): number {
    const { journeys } = this.orders.plan;
    const credits = this.turns.map((turn, index) => (turn.credit += journeys[index]!.weight));
    const chosen = credits.indexOf(Math.max(...credits));
    this.turns[chosen]!.credit -= journeys.reduce((sum, { weight }) => sum + weight, 0);
    return chosen;
  }

  private async sleepUntil(atMs: number): Promise<void> {
    const { clock } = this.ports;
    if (this.isOver || atMs <= clock.nowMs()) return;
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        cancel();
        this.sleepers.delete(wake);
        resolve();
      };
      const cancel = clock.after(atMs - clock.nowMs(), wake);
      this.sleepers.add(wake);
    });
  }

  private stopDialling(): void {
    this.isOver = true;
    for (const wake of this.sleepers) wake();
  }

  private dispatchOften(): void {
    this.cancelDispatch = this.ports.clock.after(DISPATCH_MS, () => {
      this.dispatch();
      this.dispatchOften();
    });
  }

  private dispatch(end?: Dispatch['end']): void {
    const { ended: calls, skipped, ports } = this;
    [this.ended, this.skipped] = [[], 0];
    const open = [...this.open].map(({ record }) => Math.floor(record.dialledMs));
    ports.onDispatch({
      atMs: ports.clock.nowMs(),
      calls,
      open,
      skipped,
      ...this.booth.lag.take(),
      ...(end && { end }),
    });
  }
}

/** A clock that reads 0 in `startsInMs`. */
export function clockFrom(clock: Clock, startsInMs: number): Clock {
  const startMs = clock.nowMs() + startsInMs;
  return { nowMs: () => clock.nowMs() - startMs, after: (delayMs, action) => clock.after(delayMs, action) };
}
