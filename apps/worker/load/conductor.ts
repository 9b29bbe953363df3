import { setTimeout as delay } from 'node:timers/promises';
import { systemClock } from '#libs/clock/clock';
import type { Phone } from '#libs/line/phone';
import { DISPATCH_MS } from '#libs/load/calling/callers';
import { learn } from '#libs/load/learning/quiet-pass';
import { LoadError } from '#libs/load/plan';
import { deal, Schedule } from '#libs/load/profile';
import { type Outset, Tally } from '#libs/load/tally';
import { callsOf } from '#libs/load/wording';
import { SILENCE_MS } from '#libs/platform/load/callers';
import { whyOutsideHours } from '#libs/platform/load/hours';
import { DISPATCHES_PER_READ, type LoadJob, type LoadStore } from '#libs/platform/load/load-store';
import { UserError } from '#libs/platform/user-error';

/** For every worker to see the start, open its phone and make its fingerprints. */
const LEAD_MS = 3000;
/** Workers that are there take their seats within this, however short the wait that was asked for. */
const SEATING_MS = 5000;

/** Leads one load test: gathers the workers, learns the prompts, sets the start, and folds what they report. */
export class Conductor {
  constructor(
    private readonly id: string,
    private readonly store: LoadStore,
    private readonly openPhone: (job: LoadJob) => Promise<Phone>,
    private readonly signal: AbortSignal,
  ) {}

  /** Takes up from wherever an earlier conductor left off. */
  async conduct(): Promise<void> {
    const { id, store } = this;
    try {
      const job = await store.unseal(id);
      if (job && !job.outset) await store.begin(id, { ...job, outset: await this.#prepare(job) }, LEAD_MS);
      const outset = (await store.unseal(id))?.outset;
      if (outset) await this.#follow(outset);
    } catch (error) {
      if (!(error instanceof LoadError || error instanceof UserError)) throw error;
      await store.end(id, { status: 'failed', stoppedBy: error.message });
    }
  }

  async #prepare(job: LoadJob): Promise<Outset> {
    const { id, store, signal } = this;
    const { profile } = job.plan;
    // The seats hold the channels that the quiet pass uses, and a worker may leave during it.
    await this.#gather(job);
    const phone = await this.openPhone(job);
    const onProgress = (phase: string): void => void store.show(id, { phase }).catch(() => undefined);
    const references = await learn(job.plan, { phone, clock: systemClock, signal }, onProgress).finally(() =>
      phone.close(),
    );
    const present = await this.#gather(job);
    const closed = whyOutsideHours(job.spec.hours, new Schedule(profile).lengthMs);
    if (closed !== undefined) throw new LoadError(closed);

    const seats = present.map((worker) => worker.seats);
    const calls = Math.min(profile.calls, sumOf(seats));
    const hands = deal(calls, seats);
    return {
      plan: { ...job.plan, profile: { ...profile, calls } },
      references,
      startedAt: new Date(Date.now() + LEAD_MS).toISOString(),
      workers: present
        .map(({ name }, index) => ({ name, callers: hands[index]! }))
        .filter(({ callers }) => callers.length > 0),
      notices:
        calls < profile.calls
          ? [`The load was cut from ${callsOf(profile.calls)} at once to ${calls}: the workers had room for no more.`]
          : [],
    };
  }

  async #gather({ plan, workerWaitSeconds, allowFewer }: LoadJob): Promise<{ name: string; seats: number }[]> {
    const { id, store, signal } = this;
    const { calls } = plan.profile;
    for (; ; await delay(DISPATCH_MS / 2, undefined, { signal })) {
      const present = await store.present(id);
      const room = sumOf(present.map(({ seats }) => seats));
      const isLate = (await store.standing(id)).ageMs > Math.max(SEATING_MS, 1000 * workerWaitSeconds);
      if (room >= calls || (isLate && allowFewer && room > 0)) return present;
      if (isLate) {
        throw new LoadError(
          `The workers have room for ${callsOf(room)} at once, and the plan needs ${calls}. Add workers, raise DIALTRACE_WORKER_CALLS, or run a smaller load with --allow-fewer.`,
        );
      }
      await store.show(id, { phase: `Waiting for workers: room for ${room} of ${callsOf(calls)}` });
    }
  }

  async #follow(outset: Outset): Promise<void> {
    const { id, store, signal } = this;
    const tally = new Tally(outset);
    const read = outset.workers.map(() => 0);
    const heardMs = outset.workers.map(() => 0);
    for (;;) {
      // First, so that a worker is not taken for silent because this read was slow.
      const { loadMs, stoppedBy } = await store.standing(id);
      tally.stoppedBy ??= stoppedBy ?? undefined;
      const news = await store.dispatches(id, read);
      for (const { worker, dispatch } of news) {
        tally.add(worker, dispatch);
        read[worker]!++;
        heardMs[worker] = dispatch.atMs;
      }
      const isBehind = read.some(
        (_, index) => news.filter(({ worker }) => worker === index).length === DISPATCHES_PER_READ,
      );
      if (isBehind) continue;
      heardMs.forEach((atMs, worker) => (loadMs ?? 0) - atMs > SILENCE_MS && tally.lose(worker));
      if (tally.stoppedBy !== undefined && stoppedBy === null) await store.stop(id, tally.stoppedBy);
      const report = tally.report();
      if (report.status !== 'running') {
        return store.end(id, {
          status: report.status,
          stoppedBy: report.stoppedBy,
          report,
          recordings: tally.recordings(),
        });
      }
      await store.show(id, { report });
      await delay(DISPATCH_MS, undefined, { signal });
    }
  }
}

const sumOf = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);
