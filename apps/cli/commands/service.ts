import { Log } from '#libs/platform/log';
import { Metrics } from '#libs/platform/metrics';
import { openClusterPlatform } from '#libs/platform/service/cluster-platform';
import type { ServiceName } from '#libs/platform/service/environment';
import { Health } from '#libs/platform/service/health';
import { serveOps } from '#libs/platform/service/ops-server';
import { EXIT, type ExitStatus } from '../exit-status.js';
import { Interrupted, unlessAborted, whenAborted } from '../interruption.js';
import { SERVICES } from '../services.js';

/** One process of a cluster. Once its environment has been accepted, all that it says is JSON lines. */
export async function service(name: ServiceName, signal: AbortSignal): Promise<ExitStatus> {
  const { env, needs = ['database', 'queues', 'storage'], start } = await SERVICES[name](process.env);
  const log = new Log(undefined, name);
  const metrics = new Metrics();
  const health = new Health(metrics, needs);
  const ops = await serveOps(health, env.DIALTRACE_OPS_HOST, env.DIALTRACE_OPS_PORT);
  log.info('Starting', { opsPort: ops.port });
  try {
    const platform = await unlessAborted(openClusterPlatform(env, log, metrics, signal), signal);
    try {
      const running = await start({ platform, health, signal });
      health.running(platform);
      log.info('Ready', { url: running.url });
      await whenAborted(signal);
      health.stopping();
      log.info('Stopping');
      await running.stop();
    } finally {
      await platform.close();
    }
    throw signal.reason;
  } catch (error) {
    if (error instanceof Interrupted) log.info('Stopped');
    else log.error('The service failed', error);
    return error instanceof Interrupted ? EXIT.fine : EXIT.failed;
  } finally {
    ops.close();
  }
}
