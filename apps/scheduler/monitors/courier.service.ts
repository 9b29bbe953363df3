import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { type Failure, retryInMs, TRY_MS } from '#libs/alerts/retries';
import { send } from '#libs/alerts/send';
import { AlertStore, type Errand } from '#libs/platform/database/alert-store';
import { Log } from '#libs/platform/log';
import { repeat, within } from '#libs/platform/timing';
import { messageOf } from '#libs/platform/user-error';

const SWEEP_MS = 500;
const MOST_AT_ONCE = 20;
/** A mail server has TRY_MS for each of its replies, and this for all of them. */
const LONGEST_TRY_MS = 2 * TRY_MS;
/** Then the delivery of a dead scheduler goes to another. */
const LEASE_SECONDS = (LONGEST_TRY_MS + TRY_MS) / 1000;
/** For a try under way to be noted, so that a restart does not repeat it. */
const WIND_DOWN_MS = 5000;

/** Sends alerts. It needs only the database, so it can tell of a queue or a worker that is gone. */
@Injectable()
export class CourierService implements OnApplicationBootstrap, OnModuleDestroy {
  readonly #underWay = new Set<Promise<void>>();
  #stop: (() => void) | undefined;

  constructor(
    @Inject(AlertStore) private readonly alerts: AlertStore,
    @Inject(Log) private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    this.#stop = repeat(SWEEP_MS, () => this.#sweep(), this.#onError);
  }

  async onModuleDestroy(): Promise<void> {
    this.#stop?.();
    await within(WIND_DOWN_MS, 'An alert', Promise.all(this.#underWay)).catch(() => undefined);
  }

  readonly #onError = (error: unknown): void => this.log.outage('Cannot see to alerts', error);

  async #sweep(): Promise<void> {
    for (const errand of await this.alerts.take(MOST_AT_ONCE - this.#underWay.size, LEASE_SECONDS)) {
      const going: Promise<void> = this.#deliver(errand)
        .catch(this.#onError)
        .finally(() => this.#underWay.delete(going));
      this.#underWay.add(going);
    }
  }

  async #deliver(errand: Errand): Promise<void> {
    const { alert, channel, tries } = errand;
    const failure = await this.#try(errand).catch((error: unknown) => ({ message: messageOf(error), final: false }));
    // Whoever asked for a test is waiting to hear how it went.
    const waitMs = failure && alert.type !== 'test' ? retryInMs(failure, tries, Math.random()) : undefined;
    await this.alerts.settle(errand, failure?.message, waitMs);
    const fields = { alert: alert.id, channel, tries };
    if (failure)
      this.log.error(waitMs === undefined ? 'Alert given up' : 'Alert to be tried again', failure.message, fields);
    else this.log.info('Alert sent', fields);
  }

  async #try({ alert, channel: name }: Errand): Promise<Failure | undefined> {
    const channel = await this.alerts.unseal(name);
    if (channel === undefined) return { message: 'The channel has been deleted.', final: true };
    return within(LONGEST_TRY_MS, 'The receiver', send(channel, alert));
  }
}
