import { setTimeout as delay } from 'node:timers/promises';
import type { Phone } from '#libs/line/phone';
import type { Callers } from '#libs/load/calling/callers';
import type { CallRecord, Dispatch } from '#libs/load/record';
import { startCallers } from '#libs/platform/load/callers';
import type { LoadJob, LoadStore, Standing } from '#libs/platform/load/load-store';
import type { Log } from '#libs/platform/log';
import { UserError } from '#libs/platform/user-error';
import type { Dialler } from '../dialler.js';
import { Conductor } from './conductor.js';

const ATTEND_MS = 500;
/** A worker that could not hear of a cancellation for this long hangs up by itself. */
const OUT_OF_TOUCH_MS = 4000;
/** And after this long it stops trying. */
const GIVE_UP_MS = 60_000;

/** One worker's part in one load test, from its first seat to the end. */
export class Share {
  /** The channels that it holds, one for each caller that it has room for. */
  seats = 0;
  isGathering = true;
  readonly over: Promise<void>;
  #callers: Callers | undefined;
  #phone: Phone | undefined;
  #index = -1;
  readonly #outbox: Dispatch[] = [];
  #dispatched = 0;
  #conducting: AbortController | undefined;
  #conducted: Promise<void> | undefined;
  #isLeaving = false;

  constructor(
    private readonly id: string,
    readonly job: LoadJob,
    private readonly worker: string,
    private readonly ports: { store: LoadStore; dialler: Dialler; log: Log },
  ) {
    this.over = this.#attendUntilOver();
  }

  /** Hangs up, and tells the conductor. The load test goes on without this worker. */
  leave(): Promise<void> {
    this.#isLeaving = true;
    void this.#callers?.stop('left');
    return this.over;
  }

  async #attendUntilOver(): Promise<void> {
    const { log } = this.ports;
    const watchdog = setTimeout(() => void this.#callers?.stop('left'), OUT_OF_TOUCH_MS);
    for (
      let touchMs = performance.now();
      !this.#isLeaving && performance.now() < touchMs + GIVE_UP_MS;
      await delay(ATTEND_MS)
    ) {
      try {
        if (!(await this.#attend())) break;
        touchMs = performance.now();
        watchdog.refresh();
      } catch (error) {
        log.outage('Cannot attend to a load test', error, { load: this.id });
      }
    }
    clearTimeout(watchdog);
    this.isGathering = false;
    this.#conducting?.abort();
    await Promise.all([this.#callers?.stop('left'), this.#conducted]);
    await this.#phone?.close();
    if (this.#isLeaving) await this.#post().catch(() => undefined);
  }

  /** False once the load test is over. */
  async #attend(): Promise<boolean> {
    const standing = await this.ports.store.attend(this.id, this.worker, this.seats);
    if (!standing.isRunning) return false;
    this.#conduct(standing);
    if (standing.loadMs !== null && this.isGathering) await this.#begin(performance.now() - standing.loadMs);
    if (standing.stoppedBy !== null) void this.#callers?.stop();
    await this.#post();
    return true;
  }

  #conduct({ conductor }: Standing): void {
    if (conductor !== this.worker) return this.#conducting?.abort();
    if (this.#conducting) return;
    const { signal } = (this.#conducting = new AbortController());
    const { store, log } = this.ports;
    log.info('Conducting a load test', { load: this.id, worker: this.worker });
    this.#conducted = new Conductor(this.id, store, (job) => this.#openPhone(job), signal)
      .conduct()
      .catch((error: unknown) => {
        if (!signal.aborted) log.outage('Cannot conduct', error, { load: this.id });
      })
      .finally(() => (this.#conducting = undefined));
  }

  async #begin(startMs: number): Promise<void> {
    const { store, log } = this.ports;
    const outset = (await store.unseal(this.id))?.outset;
    this.isGathering = false;
    this.#index = outset?.workers.findIndex(({ name }) => name === this.worker) ?? -1;
    const callers = outset?.workers[this.#index]?.callers;
    if (!outset || !callers) return;
    const { plan, references } = outset;
    const perSecond = (this.job.perSecond * callers.length) / plan.profile.calls;
    this.#phone = await this.#openPhone(this.job);
    log.info('Load begins', { load: this.id, worker: this.worker, callers: callers.length });
    this.#callers = startCallers(
      { plan, references, callers, perSecond },
      this.#phone,
      startMs - performance.now(),
      (dispatch) => {
        this.#outbox.push(dispatch);
        for (const record of dispatch.calls) this.#account(record);
      },
    );
  }

  async #openPhone({ spec, secrets }: LoadJob): Promise<Phone> {
    const { dialler } = this.ports;
    const objection = dialler.objection(spec);
    if (objection !== undefined) throw new UserError(objection);
    return dialler.openPhone(spec, secrets);
  }

  #account({ dialledMs, endedMs, status, setupFault }: CallRecord): void {
    const refusal = { by: 'failure', cause: setupFault?.cause === 'busy' ? 'busy' : 'refused', message: '' } as const;
    this.ports.dialler.account({
      ending: status === undefined ? { by: 'us' } : refusal,
      durationMs: endedMs - dialledMs,
    });
  }

  async #post(): Promise<void> {
    const dispatches = [...this.#outbox];
    if (dispatches.length === 0) return;
    await this.ports.store.dispatch(this.id, this.#index, this.#dispatched, dispatches);
    this.#dispatched += dispatches.length;
    this.#outbox.splice(0, dispatches.length);
  }
}
