import { createHash } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { Job } from 'bullmq';
import type { Log } from '../log.js';
import type { Metrics } from '../metrics.js';
import { within } from '../timing.js';
import type { BackendQueue, BackendWorker, QueueBackend } from './backend.js';
import { JOBS, type JobName, type Payload } from './jobs.js';

/** Failed jobs are in the log file. These few are kept for a look at the queue itself. */
const KEPT_FAILURES = 100;
/** How soon a dead process's job is given to another. A live one renews its lock twice as often as this. */
const LOCK_MS = 10_000;
const STALLED_CHECK_MS = 5000;
/** A store that takes longer is down. */
const PATIENCE_MS = 30_000;

interface Handler {
  concurrency: number;
  run(payload: unknown): Promise<void>;
}

export interface JobFailure {
  job: JobName;
  crawl: string | undefined;
  error: unknown;
}

const crawlOf = (payload: object): string | undefined => ('crawl' in payload ? String(payload.crawl) : undefined);

/**
 * All that the pipeline uses of BullMQ. Delivery is at least once, so every handler must be safe to run twice.
 * Queues of different namespaces share nothing.
 */
export class Queues {
  readonly #queues = new Map<JobName, BackendQueue>();
  readonly #handlers = new Map<JobName, Handler>();
  readonly #workers: BackendWorker[] = [];
  readonly #events = new EventEmitter();

  constructor(
    private readonly backend: QueueBackend,
    private readonly namespace: string,
    private readonly log: Log,
    private readonly metrics: Metrics,
  ) {}

  /**
   * Equal payloads are one job: while it waits, adding it again does nothing, and while it runs, adding it again has it
   * run once more afterwards. So no two run at once, and no request goes unheard.
   */
  async add<Name extends JobName>(name: Name, payload: Payload<Name>): Promise<void> {
    const data = JOBS[name].parse(payload);
    const id = createHash('sha256').update(JSON.stringify(data)).digest('hex');
    const adding = this.#queue(name).add(name, data, { deduplication: { id, keepLastIfActive: true } });
    await within(PATIENCE_MS, 'The queue', adding);
  }

  /** Adds a job that will be asked for again if this fails. */
  nudge<Name extends JobName>(name: Name, payload: Payload<Name>): void {
    this.add(name, payload).catch((error: unknown) =>
      this.log.outage('Cannot queue', error, { crawl: crawlOf(payload), job: name }),
    );
  }

  async depth(name: JobName): Promise<{ waiting: number; active: number }> {
    const { waiting = 0, active = 0 } = await this.#queue(name).getJobCounts('waiting', 'active');
    return { waiting, active };
  }

  handle<Name extends JobName>(name: Name, concurrency: number, run: (payload: Payload<Name>) => Promise<void>): void {
    if (this.#handlers.has(name)) throw new Error(`The job "${name}" has two handlers.`);
    this.#handlers.set(name, { concurrency, run });
  }

  /** Hears of each job of this process that throws. Returns a function that ends this. */
  onFailure(listener: (failure: JobFailure) => void): () => void {
    this.#events.on('failure', listener);
    return () => this.#events.off('failure', listener);
  }

  /** Tells of a failure in work that outlives its job. */
  report(failure: JobFailure): void {
    this.log.error(`The job "${failure.job}" failed`, failure.error, { crawl: failure.crawl });
    this.#events.emit('failure', failure);
  }

  /** Begins to take the jobs that this process is there for. */
  async start(names: readonly JobName[]): Promise<void> {
    const handled = names.map((name) => {
      const handler = this.#handlers.get(name);
      if (handler === undefined) throw new Error(`The job "${name}" has no handler.`);
      return { name, handler };
    });
    for (const { name, handler } of handled) {
      const worker = this.backend.worker(this.#nameOf(name), (job) => this.#run(name, handler, job), {
        concurrency: handler.concurrency,
        lockDuration: LOCK_MS,
        stalledInterval: STALLED_CHECK_MS,
        removeOnComplete: { count: 0 },
        removeOnFail: { count: KEPT_FAILURES },
      });
      this.#workers.push(worker);
    }
    await Promise.all(this.#workers.map((worker) => worker.waitUntilReady()));
  }

  /** Takes no more jobs, and waits for those that are running. */
  async stop(): Promise<void> {
    await Promise.all(this.#workers.map((worker) => worker.close()));
  }

  /** Deletes the namespace's jobs. */
  async discard(): Promise<void> {
    await Promise.all([...this.#queues.values()].map((queue) => queue.obliterate({ force: true })));
  }

  async close(): Promise<void> {
    await this.stop();
    await Promise.all([...this.#queues.values()].map((queue) => queue.close()));
    await this.backend.close();
  }

  async #run(name: JobName, handler: Handler, job: Job<unknown>): Promise<void> {
    const payload = JOBS[name].parse(job.data);
    const timed = this.metrics.jobSeconds.startTimer({ queue: name });
    try {
      await handler.run(payload);
      timed({ outcome: 'done' });
    } catch (error) {
      timed({ outcome: 'failed' });
      this.report({ job: name, crawl: crawlOf(payload), error });
      // BullMQ stores what is thrown, and the original may quote anything.
      throw new Error('See the log.');
    }
  }

  #queue(name: JobName): BackendQueue {
    const queue = this.#queues.get(name) ?? this.backend.queue(this.#nameOf(name));
    this.#queues.set(name, queue);
    return queue;
  }

  #nameOf(name: JobName): string {
    return `${this.namespace}-${name}`;
  }
}
