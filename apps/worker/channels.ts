import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { CallId, ChannelStore, Holder } from '#libs/platform/database/channel-store';
import type { Limit } from '#libs/platform/dialling/limits';
import type { Log } from '#libs/platform/log';
import type { Metrics } from '#libs/platform/metrics';
import { repeat } from '#libs/platform/timing';

const RENEW_MS = 2000;
/** The rest of a lease is for hanging up, so that a call is off the line before its channel can go to another. */
const TRUSTED_SHARE = 2 / 3;

/** The right to have one call up. */
export class Channel extends EventEmitter<{ lapse: [] }> {
  #timer: NodeJS.Timeout | undefined;

  /** @param waitMs How long from now the limits on calls per second let it be dialled. */
  constructor(
    readonly id: CallId,
    readonly waitMs: number,
  ) {
    super();
  }

  trustUntil(untilMs: number | undefined): void {
    clearTimeout(this.#timer);
    if (untilMs !== undefined) this.#timer = setTimeout(() => this.emit('lapse'), untilMs - performance.now());
  }
}

/** This worker's leases. Every call of every kind of job needs one, and must hang up when it lapses. */
export class Channels {
  readonly #holder: Holder;
  readonly #held = new Set<Channel>();
  readonly close: () => void;

  constructor(
    private readonly store: ChannelStore,
    leaseSeconds: number,
    private readonly log: Log,
    private readonly metrics: Metrics,
  ) {
    this.#holder = { worker: randomUUID(), leaseSeconds };
    const onError = (error: unknown): void => log.outage('Cannot renew the leases on calls', error);
    this.close = repeat(RENEW_MS, () => this.#renew(), onError);
  }

  /** Does not run `use` if a limit is reached, or if a worker has this call already. */
  async with(id: CallId, limits: readonly Limit[], use: (channel: Channel) => Promise<void>): Promise<void> {
    const askedMs = performance.now();
    const admission = await this.store.admit(id, this.#holder, limits);
    if (admission.is === 'deferred') this.metrics.callsDeferred.inc();
    if (admission.is !== 'admitted') return;
    const channel = new Channel(id, admission.waitMs);
    channel.trustUntil(askedMs + this.#trustedMs);
    this.metrics.callsOpen.set(this.#held.add(channel).size);
    try {
      await use(channel);
    } finally {
      channel.trustUntil(undefined);
      this.#held.delete(channel);
      this.metrics.callsOpen.set(this.#held.size);
      // Failing that, it lapses.
      await this.store.release(id, this.#holder).catch((error) => this.log.outage('Cannot free a channel', error));
    }
  }

  get #trustedMs(): number {
    return 1000 * this.#holder.leaseSeconds * TRUSTED_SHARE;
  }

  async #renew(): Promise<void> {
    const channels = [...this.#held];
    if (channels.length === 0) return;
    const askedMs = performance.now();
    await this.store.renew(
      channels.map(({ id }) => id),
      this.#holder,
    );
    for (const channel of channels) if (this.#held.has(channel)) channel.trustUntil(askedMs + this.#trustedMs);
  }
}
