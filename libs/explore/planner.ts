import { isReachable } from '#libs/map/exits';
import type { Query } from '#libs/map/facts';
import { WRONG_VALUE } from '#libs/map/inputs';
import { queriesAt } from '#libs/map/key-doubts';
import { namedInputs } from '#libs/map/offers';
import type { Place } from '#libs/map/place';
import type { Survey } from '#libs/map/survey';
import type { CrawlState, Plan } from './plan.js';
import { isFree } from './route.js';
import { tasksAt, type Task } from '#libs/map/tasks';

/** About as many wrong keys as one call gets through before a new one is as cheap. */
const PROBES_A_CALL = 3;
/** Failures in a row that show an IVR which did answer before to be out of reach now. */
const FAILURES_TO_GIVE_UP = 3;
/** With the pauses below, about a minute of busy signals. */
const BUSY_TO_GIVE_UP = 6;
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 120_000;
/** After this many calls without a busy signal, one more channel is tried. */
const CALLS_A_CHANNEL = 40;

/** Turns what a survey does not know yet into walks. */
export class Planner {
  private read = 0;
  /** The places that may have work, oldest first. */
  private readonly waiting = new Set<Place>();
  private readonly asked = new Set<string>();
  private noted = { busyAt: 0, failures: 0 };
  private pausedUntilMs = 0;

  constructor(private readonly survey: Survey) {}

  plan(nowMs: number, newCallId: () => string): Plan {
    const { calls, touched } = this.survey;
    const plan: Plan = { walks: [], queries: [], state: { is: 'working' } };
    const open = calls.open().length;
    const halt = this.halt();
    if (halt) return open > 0 ? plan : { ...plan, state: halt };
    const changed = new Set(touched.slice(this.read).flatMap((place) => [place, place.entry?.from ?? place]));
    this.read = touched.length;
    for (const place of changed) this.waiting.add(place);
    plan.queries = this.ask(changed);
    if (this.isPaused(nowMs)) return plan;

    const room = Math.min(this.channels() - open, this.survey.settings.budgets.calls - calls.placed);
    let tasks = this.take(this.waiting, room, false);
    if (tasks.length === 0 && open === 0) {
      const { places } = this.survey;
      plan.queries.push(...this.ask(places));
      tasks = this.take(new Set(places), Math.max(1, room), false);
      const awaitsReading = places.some((place) => this.queriesOf(place).length > 0);
      if (tasks.length === 0 && !awaitsReading) tasks = this.take(new Set(places), Math.max(1, room), true);
      if (tasks.length === 0) return awaitsReading ? plan : { ...plan, state: { is: 'finished' } };
      if (room <= 0) return { ...plan, state: { is: 'stopped', reason: this.spent(`${calls.placed} calls`, 'calls') } };
    }
    plan.walks = tasks.map(({ place, input }) => ({
      type: 'walk',
      call: newCallId(),
      goal: { place: place.id, input },
    }));
    return plan;
  }

  /** Why no more calls may be placed, whatever is left to do. */
  halt(): CrawlState | undefined {
    const { calls, settings, stopReason, places } = this.survey;
    const last = calls.failures.at(-1);
    if (last) {
      // A second wrong password could lock the account, and a first call that fails will fail again.
      const final =
        last.cause === 'password' || last.cause === 'forbidden' || (places.length === 1 && last.cause !== 'dropped');
      const most = last.cause === 'busy' ? BUSY_TO_GIVE_UP : final ? 1 : FAILURES_TO_GIVE_UP * settings.concurrency;
      if (calls.failures.length >= most) return { is: 'failed', cause: last.cause, message: last.message };
    }
    if (stopReason !== undefined) return { is: 'stopped', reason: stopReason };
    const { minutes } = settings.budgets;
    const overspent = calls.spentMs >= minutes * 60_000;
    return overspent ? { is: 'stopped', reason: this.spent(`${minutes} call minutes`, 'minutes') } : undefined;
  }

  private spent(amount: string, budget: string): string {
    return `The budget of ${amount} is spent. Raise --max-${budget} and add --resume to go on.`;
  }

  private channels(): number {
    const { calls, settings } = this.survey;
    return Math.min(settings.concurrency, calls.channels + Math.floor((calls.count - calls.busyAt) / CALLS_A_CHANNEL));
  }

  /** Busy signals and failures mean "slow down". The pause doubles while they last. */
  private isPaused(nowMs: number): boolean {
    const { busyAt, failures, retryAfterMs } = this.survey.calls;
    if (busyAt !== this.noted.busyAt || failures.length > this.noted.failures) {
      const pauseMs = Math.max(retryAfterMs, FIRST_PAUSE_MS * 2 ** Math.min(5, failures.length));
      this.pausedUntilMs = nowMs + Math.min(LONGEST_PAUSE_MS, pauseMs);
    }
    this.noted = { busyAt, failures: failures.length };
    return nowMs < this.pausedUntilMs;
  }

  private queriesOf(place: Place): Query[] {
    const queries = queriesAt(this.survey, place);
    return queries.length > 0 && isReachable(this.survey, place) ? queries : [];
  }

  private ask(places: Iterable<Place>): Query[] {
    const fresh = [...places].flatMap((place) => this.queriesOf(place));
    return fresh.filter(({ id }) => !this.asked.has(id) && this.asked.add(id));
  }

  /** Up to `room` free tasks. Places that have no more are taken off the list until something changes there. */
  private take(places: Set<Place>, room: number, last: boolean): Task[] {
    const taken: Task[] = [];
    for (const place of places) {
      if (taken.length >= room) break;
      const tasks = this.worthACall(place, last);
      if (tasks.length <= room - taken.length) places.delete(place);
      taken.push(...tasks.slice(0, room - taken.length));
    }
    if (places !== this.waiting && !last) for (const place of places) this.waiting.add(place);
    // Wrong PINs may lock the account that other walks go through.
    const others = taken.filter(({ input }) => input !== WRONG_VALUE);
    return others.length > 0 ? others : taken.slice(0, 1);
  }

  /** A call that is at a place, or on its way to probe it, will see to its timeout and the next few probes. */
  private worthACall(place: Place, last: boolean): Task[] {
    const { survey } = this;
    const free = tasksAt(survey, place).filter((task) => (last || !task.last) && isFree(survey, task));
    const present = survey.calls
      .open()
      .filter((call) => call.claim?.place === place.id || call.position?.place === place);
    const arrived = present.some((call) => call.position?.place === place && call.claim === undefined);
    const probes = free.filter(({ needs }) => needs === 'probe');
    const busy = present.filter(
      ({ claim }) => !claim || (claim.place === place.id && !namedInputs(survey, place).has(claim.input)),
    );
    const shares = probes.filter((_, index) => index % PROBES_A_CALL === 0 && index >= busy.length * PROBES_A_CALL);
    const others = free.filter(({ needs }) => needs !== 'probe');
    // The call that has just arrived takes the first of them itself.
    return [...others.slice(arrived && probes.length === 0 ? 1 : 0), ...shares];
  }
}
