import { migrate } from '../database/migrate.js';
import type { Log } from '../log.js';
import type { Metrics } from '../metrics.js';
import { assemblePlatform, type Platform } from '../platform.js';
import { Queues } from '../queue/queues.js';
import { CLUSTER_NAMESPACE, redisBackend } from '../queue/redis-backend.js';
import { S3Storage } from '../storage/s3-storage.js';
import { pause, within } from '../timing.js';
import { UserError } from '../user-error.js';
import { Vault } from '../vault.js';
import type { ClusterEnvironment } from './environment.js';

const RETRY_MS = 500;
/** To close a queue takes Redis, which may be away. */
const CLOSE_MS = 5000;

/** The platform of one service. Pods start in any order, so it waits until all three stores answer. */
export function openClusterPlatform(
  env: ClusterEnvironment,
  log: Log,
  metrics: Metrics,
  signal: AbortSignal,
): Promise<Platform> {
  for (const url of [env.DIALTRACE_DATABASE_URL, env.DIALTRACE_REDIS_URL]) log.hide(`:${new URL(url).password}@`);

  async function waitFor(variable: string, attempt: () => Promise<unknown>): Promise<void> {
    for (;;) {
      signal.throwIfAborted();
      try {
        await attempt();
        return;
      } catch (error) {
        if (error instanceof UserError) throw error;
        log.outage(`Waiting for ${variable}`, error);
        await pause(RETRY_MS, signal);
      }
    }
  }

  return assemblePlatform(log, metrics, async (onClose) => {
    const backend = redisBackend(env.DIALTRACE_REDIS_URL, (error) => log.outage('Queue error', error));
    const queues = new Queues(backend, CLUSTER_NAMESPACE, log, metrics);
    onClose(() => backend.close());
    const storage = new S3Storage({
      url: env.DIALTRACE_S3_URL,
      bucket: env.DIALTRACE_S3_BUCKET,
      region: env.DIALTRACE_S3_REGION,
      accessKey: env.DIALTRACE_S3_ACCESS_KEY,
      secretKey: env.DIALTRACE_S3_SECRET_KEY,
    });
    const checks = { queues: () => backend.ping(), storage: () => storage.prepare() };
    await waitFor('DIALTRACE_DATABASE_URL', () => migrate(env.DIALTRACE_DATABASE_URL));
    await waitFor('DIALTRACE_REDIS_URL', checks.queues);
    await waitFor('DIALTRACE_S3_URL', checks.storage);
    return {
      url: env.DIALTRACE_DATABASE_URL,
      vault: new Vault(env.DIALTRACE_SECRET_KEY, 'DIALTRACE_SECRET_KEY'),
      queues,
      closeQueues: () => within(CLOSE_MS, 'Redis', queues.close()),
      storage,
      checks,
    };
  });
}
