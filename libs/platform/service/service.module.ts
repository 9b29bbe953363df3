import { Inject, Module, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Journals } from '../crawl/journals.js';
import { Log } from '../log.js';
import { repeat } from '../timing.js';

const RELEASE_MS = 3000;

/** What a long-lived process does and a command need not: it frees the memory of crawls that are over. */
@Module({})
export class ServiceModule implements OnApplicationBootstrap, OnModuleDestroy {
  #stop: (() => void) | undefined;

  constructor(
    @Inject(Journals) private readonly journals: Journals,
    @Inject(Log) private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    const onError = (error: unknown): void => this.log.outage('Cannot see which crawls are over', error);
    this.#stop = repeat(RELEASE_MS, () => this.journals.release(), onError);
  }

  onModuleDestroy(): void {
    this.#stop?.();
  }
}
