import { createHash } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { Job } from 'bullmq';
import type { Log } from '../log.js';
import type { BackendQueue, BackendWorker, QueueBackend } from './backend.js';
import { JOBS, type JobName, type Payload } from './jobs.js';

/** Failed jobs are in the log file. These few are kept for a look at the queue itself. */
const KEPT_FAILURES = 100;

interface Handler {
  concurrency: number;
  run(payload: unknown): Promise<void>;
}

export interface JobFailure {
  job: JobName;
  crawl: string;
  error: unknown;
}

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
  ) {}

  /**
   * Equal payloads are one job: while it waits, adding it again does nothing, and while it runs, adding it again has it
   * run once more afterwards. So no two run at once, and no request goes unheard.
   */
  async add<Name extends JobName>(name: Name, payload: Payload<Name>): Promise<void> {
    const data = JOBS[name].parse(payload);
    const id = createHash('sha256').update(JSON.stringify(data)).digest('hex');
    await this.#queue(name).add(name, data, { deduplication: { id, keepLastIfActive: true } });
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
        removeOnComplete: { count: 0 },
        removeOnFail: { count: KEPT_FAILURES },
      });
      this.#workers.push(worker);
    }
    await Promise.all(this.#workers.map((worker) => worker.waitUntilReady()));
  }

  /** Takes no more jobs, and waits for those that are running. */
  async stop(): Promise<void> {
    await Promise.all(this.#workers.splice(0).map((worker) => worker.close()));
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
    try {
      await handler.run(payload);
    } catch (error) {
      this.log.error(`The job "${name}" failed`, error, { crawl: payload.crawl });
      this.#events.emit('failure', { job: name, crawl: payload.crawl, error } satisfies JobFailure);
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
