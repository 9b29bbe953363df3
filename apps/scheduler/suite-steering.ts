import { systemClock } from '#libs/clock/clock';
import { withinHours } from '#libs/platform/crawl/hours';
import { nameOfCall, type SuiteCall, type SuiteCallId } from '#libs/platform/database/suite-calls';
import type { SuiteSpec, Title } from '#libs/platform/database/suite-store';
import type { Platform } from '#libs/platform/platform';
import { lostAttempt } from '#libs/platform/scripts/results';
import { pause } from '#libs/platform/timing';
import { type Attempt, statusOf } from '#libs/script/result';
import { runSuite } from '#libs/script/suite';
import { LOST, TICKS_OF_GRACE } from './steering.js';

const POLL_MS = 200;
const TICK_MS = 1000;

export type SuiteSteeringPorts = Pick<Platform, 'suites' | 'channels' | 'queues' | 'log' | 'metrics'>;

interface OpenCall {
  id: SuiteCallId;
  /** For how many ticks it has been dialled and had no worker. */
  adrift: number;
  /** With nothing, for a call that was taken back. */
  settle?: (attempt: Attempt | undefined) => void;
}

/**
 * One scheduler's hold on one suite. It decides as `dialtrace test` does, with `runSuite`. One that takes over runs
 * that from the start, and is handed the stored attempts in place of new calls.
 */
export class SuiteSteering {
  /** By script, in order. */
  readonly #attempts = new Map<number, Attempt[]>();
  readonly #open = new Map<string, OpenCall>();
  readonly #finished: number[] = [];
  readonly #spent = { calls: 0, minutes: 0 };
  readonly #stopping = new AbortController();
  readonly #leaving = new AbortController();
  #nextTickMs = 0;

  /** @param holder The name in which this scheduler leases suites. */
  constructor(
    private readonly suite: string,
    private readonly holder: string,
    private readonly ports: SuiteSteeringPorts,
  ) {}

  /** Resolves when the suite has ended, or is no longer this scheduler's. */
  async run(): Promise<void> {
    const { suites, log } = this.ports;
    const { spec, titles } = await suites.plan(this.suite);
    for (const call of await suites.calls.of(this.suite)) this.#recall(call);
    await this.#heedStop();
    const deciding = { isOver: false };
    const decided = this.#decide(spec, titles).finally(() => (deciding.isOver = true));
    decided.catch(() => undefined);

    const { signal } = this.#leaving;
    for (; !signal.aborted && !(deciding.isOver && this.#open.size === 0); await pause(POLL_MS, signal)) {
      await this.#advance(spec).catch((error: unknown) => log.outage('Cannot plan', error, { suite: this.suite }));
    }
    if (signal.aborted) return;
    await decided;
    // A script that was waiting for its next call has finished too.
    this.#finished.push(...this.#attempts.keys());
    await this.#storeFinished();
    await suites.end(this.suite, this.holder);
    log.info('Suite over', { suite: this.suite, calls: this.#spent.calls });
  }

  leave(): void {
    this.#leaving.abort();
    this.#stopping.abort();
    for (const { settle } of this.#open.values()) settle?.(undefined);
  }

  async #decide({ settings: { concurrency, budgets }, hours, retries }: SuiteSpec, titles: Title[]): Promise<void> {
    const counts = new Map<number, number>();
    const spent = this.#spent;
    // It only counts and orders them. Each is named by its place, since two may have one name.
    const scripts = titles.map((title, index) => ({ script: { ...title, name: String(index), steps: [] } }));
    await runSuite(scripts, {
      clock: systemClock,
      concurrency,
      retries,
      signal: this.#stopping.signal,
      mayCall: () => spent.calls < budgets.calls && spent.minutes < budgets.minutes && withinHours(hours, new Date()),
      attempt: (_, script) => {
        const number = (counts.get(script) ?? 0) + 1;
        counts.set(script, number);
        return this.#attempt({ suite: this.suite, script, number });
      },
      // One that is stopped in mid-replay may still have a call up.
      onResult: ({ name }) => this.#hasCallUp(Number(name)) || this.#finished.push(Number(name)),
    });
  }

  async #attempt(id: SuiteCallId): Promise<Attempt> {
    const attempt =
      this.#attempts.get(id.script)?.[id.number - 1] ??
      (await new Promise<Attempt | undefined>((settle) => {
        if (!this.#open.has(nameOfCall(id))) this.#spent.calls++;
        this.#open.set(nameOfCall(id), { id, adrift: 0, settle });
      }));
    // `runSuite` expects this once its signal has aborted.
    if (attempt === undefined) throw new Error('The call was taken back.');
    return attempt;
  }

  #hasCallUp(script: number): boolean {
    return [...this.#open.values()].some(({ id }) => id.script === script);
  }

  #recall({ script, number, attempt }: SuiteCall): void {
    const id = { suite: this.suite, script, number };
    this.#spent.calls++;
    if (attempt) this.#note(script, attempt);
    else this.#open.set(nameOfCall(id), { id, adrift: 0 });
  }

  #note(script: number, attempt: Attempt): void {
    this.#attempts.set(script, [...(this.#attempts.get(script) ?? []), attempt]);
    this.#spent.minutes += attempt.call.durationMs / 60_000;
  }

  async #advance({ hours }: SuiteSpec): Promise<void> {
    const { suites, channels, queues } = this.ports;
    const isTick = performance.now() >= this.#nextTickMs;
    if (isTick && !(await suites.lease(this.suite, this.holder))) return this.leave();
    if (isTick) this.#nextTickMs = performance.now() + TICK_MS;
    await this.#heedStop();
    // Calls that are up may end by themselves, as those of a command do.
    if (!withinHours(hours, new Date())) this.#stopping.abort();
    const isStopping = this.#stopping.signal.aborted;
    if (isStopping && !this.#leaving.signal.aborted) await suites.calls.withdraw(this.suite);

    const open = [...this.#open];
    const held = isTick ? await channels.held(this.suite) : undefined;
    const scripts = open.map(([, { id }]) => id.script);
    const stored = new Map((await suites.calls.of(this.suite, scripts)).map((call) => [nameOfCall(call), call]));
    for (const [name, call] of open) {
      const known = stored.get(name);
      if (known?.attempt || (!known && isStopping)) {
        if (known?.attempt) this.#note(call.id.script, known.attempt);
        this.#open.delete(name);
        call.settle?.(known?.attempt);
      } else if (!known) {
        await suites.calls.want(call.id);
        queues.nudge('walk', call.id);
      } else if (held) await this.#seeTo(call, known.dialled, held.has(name));
    }
    await this.#storeFinished();
  }

  /** Asks again for a call that no worker has taken, and closes one whose worker has died. */
  async #seeTo(call: OpenCall, isDialled: boolean, isHeld: boolean): Promise<void> {
    const { suites, queues, metrics, log } = this.ports;
    if (!isDialled && !isHeld) queues.nudge('walk', call.id);
    call.adrift = isDialled && !isHeld ? call.adrift + 1 : 0;
    if (call.adrift <= TICKS_OF_GRACE) return;
    await suites.calls.close(call.id, lostAttempt(LOST));
    metrics.callsLost.inc();
    log.info('Call lost with its worker', { suite: this.suite, call: nameOfCall(call.id) });
  }

  async #heedStop(): Promise<void> {
    if ((await this.ports.suites.summary(this.suite))?.stoppedBy !== null) this.#stopping.abort();
  }

  async #storeFinished(): Promise<void> {
    for (
      let script = this.#finished[0];
      script !== undefined && !this.#leaving.signal.aborted;
      script = this.#finished[0]
    ) {
      const attempts = this.#attempts.get(script) ?? [];
      await this.ports.suites.calls.finish({ suite: this.suite, script, number: attempts.length }, statusOf(attempts));
      this.#finished.shift();
    }
  }
}
