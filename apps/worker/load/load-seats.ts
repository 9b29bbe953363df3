import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import { LoadStore } from '#libs/platform/load/load-store';
import { Log } from '#libs/platform/log';
import { within } from '#libs/platform/timing';
import { Dialler } from '../dialler.js';
import { Share } from './share.js';

/** How soon a seat asks again for a channel that other calls have. */
const RETRY_MS = 2000;
const LEAVING_MS = 10_000;
/** A seat places no call, so it takes no turn. The callers keep to the limit on calls a second themselves. */
const UNPACED = 1e6;

/**
 * A load test queues one job for each caller, and a worker holds that seat until the end. So the depth of the queue
 * scales the workers up, and a worker takes no more callers than it may carry calls.
 */
@Injectable()
export class LoadSeats implements OnModuleDestroy {
  readonly #name = `${hostname()}-${randomBytes(2).toString('hex')}`;
  readonly #shares = new Map<string, Promise<Share | undefined>>();
  #isClosing = false;

  constructor(
    @Inject(LoadStore) private readonly store: LoadStore,
    @Inject(Dialler) private readonly dialler: Dialler,
    @Inject(Log) private readonly log: Log,
  ) {}

  async onModuleDestroy(): Promise<void> {
    this.#isClosing = true;
    const leaving = [...this.#shares.values()].map(async (share) => (await share)?.leave());
    await within(LEAVING_MS, 'A load test', Promise.allSettled(leaving)).catch(() => undefined);
  }

  async take({ load, seat }: { load: string; seat: number }): Promise<void> {
    const share = await this.#shareOf(load);
    if (!share) return;
    const { settings, phone } = share.job.spec;
    const limits = this.dialler.settings.server?.limits.of(settings.target, phone) ?? [];
    const unpaced = limits.map((limit) => ({ ...limit, perSecond: UNPACED }));
    while (share.isGathering) {
      await this.dialler.channels.with({ job: load, call: String(seat) }, unpaced, async (channel) => {
        channel.on('lapse', () => void share.leave());
        share.seats++;
        await share.over;
      });
      if (share.isGathering) await delay(RETRY_MS);
    }
  }

  #shareOf(load: string): Promise<Share | undefined> {
    const known = this.#shares.get(load);
    if (known) return known;
    const joining = this.#join(load);
    const forget = (): unknown => this.#shares.delete(load);
    this.#shares.set(load, joining);
    void joining.then((share) => share?.over).then(forget, forget);
    return joining;
  }

  async #join(load: string): Promise<Share | undefined> {
    const { store, dialler, log } = this;
    const job = await store.unseal(load);
    return job && !job.outset && !this.#isClosing
      ? new Share(load, job, this.#name, { store, dialler, log })
      : undefined;
  }
}
