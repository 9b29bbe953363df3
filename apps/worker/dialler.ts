import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { Ending } from '#libs/line/ending';
import type { Phone } from '#libs/line/phone';
import type { PhoneOptions } from '#libs/line/phone/options';
import type { SipPhoneOptions } from '#libs/line/sip-phone';
import type { CrawlSpec } from '#libs/platform/crawl/spec';
import { type CallId, ChannelStore } from '#libs/platform/database/channel-store';
import type { Secrets } from '#libs/platform/database/crawl-store';
import type { DiallingPolicy, MACHINE_SETTINGS } from '#libs/platform/dialling/policy';
import { Log } from '#libs/platform/log';
import { Metrics } from '#libs/platform/metrics';
import { openPhone } from '#libs/platform/phone';
import { type Channel, Channels } from './channels.js';

export const WORKER_SETTINGS = Symbol('the settings of this worker');

export interface WorkerSettings {
  /** The most that this process carries. A job's own limit is the scheduler's to keep. */
  callsAtOnce: number;
  leaseSeconds: number;
  /** A server's worker obeys its operator, and outlasts an outage of its stores. */
  server?: DiallingPolicy & { machine: Pick<PhoneOptions, keyof typeof MACHINE_SETTINGS> };
}

type Destination = Pick<CrawlSpec, 'phone'> & { settings: { target: string } };

/** What the calls of every kind of job go through: the operator's rules, this machine's phone, and a channel each. */
@Injectable()
export class Dialler implements OnApplicationShutdown {
  readonly channels: Channels;

  constructor(
    @Inject(WORKER_SETTINGS) readonly settings: WorkerSettings,
    @Inject(ChannelStore) store: ChannelStore,
    @Inject(Log) log: Log,
    @Inject(Metrics) private readonly metrics: Metrics,
  ) {
    this.channels = new Channels(store, settings.leaseSeconds, log, metrics);
  }

  onApplicationShutdown(): void {
    this.channels.close();
  }

  /** The API has checked, but the list may have changed since. */
  objection({ settings, phone }: Destination): string | undefined {
    return this.settings.server?.allowed.objection(settings.target, phone);
  }

  openPhone(
    { phone }: Destination,
    { password, headers }: Omit<Secrets, 'answers'>,
    onSip?: SipPhoneOptions['onSip'],
  ): Promise<Phone> {
    const { server } = this.settings;
    const allowRedirect = server && ((uri: string) => server.allowed.objection(uri, phone) === undefined);
    return openPhone({ ...phone, ...server?.machine, password, headers, allowRedirect, onSip }, process.env);
  }

  /** Does not run `use` if a limit is reached, or if a worker has this call already. */
  withChannel(id: CallId, { settings, phone }: Destination, use: (channel: Channel) => Promise<void>): Promise<void> {
    return this.channels.with(id, this.settings.server?.limits.of(settings.target, phone) ?? [], use);
  }

  /** Counts a call that was placed. */
  account(end: { ending: Ending; durationMs: number } | undefined): void {
    const ending = end?.ending.by === 'failure' ? end.ending.cause : end?.ending.by;
    this.metrics.calls.inc({ ending: ending ?? 'dropped' });
    this.metrics.callSeconds.inc((end?.durationMs ?? 0) / 1000);
  }
}
