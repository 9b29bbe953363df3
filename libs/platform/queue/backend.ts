import {
  createPostgresBackend,
  DEFAULT_SCHEMA,
  type Job,
  Queue,
  runMigrations,
  Worker,
  type WorkerOptions,
} from 'bullmq';
import pg from 'pg';

export type BackendQueue = Pick<Queue<unknown>, 'add' | 'close' | 'obliterate' | 'getJobCounts'>;
export type BackendWorker = Pick<Worker, 'close' | 'waitUntilReady'>;

/** Where BullMQ keeps its jobs. Nothing else in the pipeline depends on which store that is. */
export interface QueueBackend {
  queue(name: string): BackendQueue;
  worker(
    name: string,
    run: (job: Job<unknown>) => Promise<void>,
    options: Omit<WorkerOptions, 'connection'>,
  ): BackendWorker;
  close(): Promise<void>;
}

/** Each worker keeps one connection for LISTEN. These are shared by everything else. */
const QUERY_CONNECTIONS = 2;

export async function postgresBackend(
  url: string,
  workers: number,
  onError: (error: Error) => void,
): Promise<QueueBackend> {
  const pool = new pg.Pool({
    connectionString: url,
    options: `-c search_path=${DEFAULT_SCHEMA}`,
    max: workers + QUERY_CONNECTIONS,
    idleTimeoutMillis: 0,
  });
  // Every queue and worker listens to the pool.
  pool.setMaxListeners(0).on('error', onError);
  const client = await pool.connect();
  try {
    await runMigrations(client, DEFAULT_SCHEMA);
  } finally {
    client.release();
  }
  return {
    queue: (name) => new Queue(name, { connection: pool }, createPostgresBackend).on('error', onError),
    worker: (name, run, options) =>
      new Worker(name, run, { ...options, connection: pool }, createPostgresBackend).on('error', onError),
    close: () => pool.end(),
  };
}
