import { collectDefaultMetrics } from 'prom-client';
import type { Metrics } from '../metrics.js';
import type { Platform } from '../platform.js';
import { JOB_NAMES } from '../queue/jobs.js';
import { within } from '../timing.js';

/** Kubernetes gives a probe 1 s unless told otherwise; docs/cluster.md asks for 5. */
const CHECK_MS = 3000;
/** Probes need no token, so they must not be a way to load the database. */
const FRESH_MS = 1000;

export type Dependency = 'database' | 'queues' | 'storage';

export interface Readiness {
  ready: boolean;
  state: 'starting' | 'running' | 'stopping';
  dependencies: Partial<Record<Dependency, boolean>>;
}

/** Whether a long-lived process can do its work, and its metrics. */
export class Health {
  #state: Readiness['state'] = 'starting';
  #platform: Platform | undefined;
  #checked: { atMs: number; dependencies: Promise<Readiness['dependencies']> } | undefined;

  /** @param needs What it is of no use without. */
  constructor(
    private readonly metrics: Metrics,
    private readonly needs: readonly Dependency[],
  ) {
    collectDefaultMetrics({ register: metrics.registry });
  }

  running(platform: Platform): void {
    this.#platform = platform;
    this.#state = 'running';
  }

  stopping(): void {
    this.#state = 'stopping';
  }

  async readiness(): Promise<Readiness> {
    const dependencies = await this.#dependencies();
    const ready = this.#state === 'running' && this.needs.every((need) => dependencies[need]);
    return { ready, state: this.#state, dependencies };
  }

  /** In Prometheus's text format. */
  async exposition(): Promise<{ type: string; text: string }> {
    const { registry, queueJobs } = this.metrics;
    const queues = (await this.#dependencies()).queues ? this.#platform?.queues : undefined;
    const depths = JOB_NAMES.map(async (queue) => ({ queue, ...(await queues?.depth(queue)) }));
    const known = await within(CHECK_MS, 'The queue', Promise.all(depths)).catch(() => []);
    queueJobs.reset();
    for (const { queue, ...states } of known) {
      for (const [state, jobs] of Object.entries(states)) queueJobs.set({ queue, state }, jobs);
    }
    return { type: registry.contentType, text: await registry.metrics() };
  }

  async #dependencies(): Promise<Readiness['dependencies']> {
    if (this.#platform === undefined) return {};
    if (this.#checked === undefined || performance.now() - this.#checked.atMs > FRESH_MS) {
      this.#checked = { atMs: performance.now(), dependencies: this.#check(this.#platform) };
    }
    return this.#checked.dependencies;
  }

  async #check({ checks }: Platform): Promise<Readiness['dependencies']> {
    const results = Object.entries(checks).map(async ([dependency, check]) => {
      const [{ status }] = await Promise.allSettled([within(CHECK_MS, dependency, check())]);
      this.metrics.dependencyUp.set({ dependency }, Number(status === 'fulfilled'));
      return [dependency, status === 'fulfilled'] as const;
    });
    return Object.fromEntries(await Promise.all(results));
  }
}
