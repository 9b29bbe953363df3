import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import type { QueueBackend } from './backend.js';
import type { JobName } from './jobs.js';

/** The namespace of a cluster's queues. */
export const CLUSTER_NAMESPACE = 'dialtrace';
const PREFIX = 'bull';
const RECONNECT_MS = 500;

/** The Redis lists whose lengths add up to a stage's load, for an autoscaler. No job is ever delayed or prioritised. */
export function redisListsOf(job: JobName): { waiting: string; active: string } {
  const queue = `${PREFIX}:${CLUSTER_NAMESPACE}-${job}`;
  return { waiting: `${queue}:wait`, active: `${queue}:active` };
}

export function redisBackend(
  url: string,
  onError: (error: Error) => void,
): QueueBackend & { ping(): Promise<unknown> } {
  const retryStrategy = (): number => RECONNECT_MS;
  // While Redis is away, a worker waits for it; but to add a job fails at once, rather than pile up in memory.
  const adding = new Redis(url, { retryStrategy, enableOfflineQueue: false, maxRetriesPerRequest: 1 });
  const taking = new Redis(url, { retryStrategy, maxRetriesPerRequest: null, lazyConnect: true });
  for (const connection of [adding, taking]) connection.on('error', onError);
  return {
    queue: (name) =>
      new Queue(name, { connection: adding, prefix: PREFIX, skipWaitingForReady: true, skipVersionCheck: true }).on(
        'error',
        onError,
      ),
    worker: (name, run, options) =>
      new Worker(name, run, { ...options, connection: taking, prefix: PREFIX, runRetryDelay: RECONNECT_MS }).on(
        'error',
        onError,
      ),
    ping: () => adding.ping(),
    close: async () => [adding, taking].forEach((connection) => connection.disconnect()),
  };
}
