import { randomUUID } from 'node:crypto';
import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { ChannelStore } from '#libs/platform/database/channel-store';
import { SuiteStore } from '#libs/platform/database/suite-store';
import { Log } from '#libs/platform/log';
import { Metrics } from '#libs/platform/metrics';
import { Queues } from '#libs/platform/queue/queues';
import { repeat } from '#libs/platform/timing';
import { SuiteSteering, type SuiteSteeringPorts } from './suite-steering.js';

const SWEEP_MS = 500;

/** Takes on the suites that no scheduler holds. */
@Injectable()
export class SuitesService implements OnApplicationBootstrap, OnModuleDestroy {
  readonly #name = randomUUID();
  readonly #ports: SuiteSteeringPorts;
  readonly #held = new Map<string, SuiteSteering>();
  #stop: (() => void) | undefined;

  constructor(
    @Inject(SuiteStore) suites: SuiteStore,
    @Inject(ChannelStore) channels: ChannelStore,
    @Inject(Queues) queues: Queues,
    @Inject(Log) log: Log,
    @Inject(Metrics) metrics: Metrics,
  ) {
    this.#ports = { suites, channels, queues, log, metrics };
  }

  onApplicationBootstrap(): void {
    const onError = (error: unknown): void => this.#ports.log.outage('Cannot look for suites', error);
    this.#stop = repeat(SWEEP_MS, () => this.#sweep(), onError);
  }

  onModuleDestroy(): void {
    this.#stop?.();
    this.#stop = undefined;
    for (const steering of this.#held.values()) steering.leave();
  }

  async #sweep(): Promise<void> {
    const { suites, log } = this.#ports;
    for (const suite of await suites.vacant()) {
      if (this.#held.has(suite) || !(await suites.lease(suite, this.#name)) || !this.#stop) continue;
      const steering = new SuiteSteering(suite, this.#name, this.#ports);
      this.#held.set(suite, steering);
      void steering
        .run()
        // The lease lapses, and the suite is taken on again.
        .catch((error: unknown) => log.outage('Cannot plan a suite', error, { suite }))
        .finally(() => this.#held.delete(suite));
    }
  }
}
