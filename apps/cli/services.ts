import type { INestApplicationContext } from '@nestjs/common';
import type { Platform } from '#libs/platform/platform';
import {
  type ClusterEnvironment,
  clusterSchema,
  readEnvironment,
  type ServiceName,
  speechOptionsOf,
  STAGE_SCHEMAS,
} from '#libs/platform/service/environment';
import type { Dependency, Health } from '#libs/platform/service/health';
import { ServiceModule } from '#libs/platform/service/service.module';
import { within } from '#libs/platform/timing';
import { unlessAborted } from './interruption.js';
import { boot, rootOf, type Stages } from './pipeline.js';

/** For a short job to end. Kubernetes gives a pod 30 s unless told otherwise. */
const LAST_JOBS_MS = 15_000;

interface Running {
  url?: string;
  stop(): Promise<void>;
}

export interface Service {
  env: ClusterEnvironment;
  /** What it is not ready without. By default, everything. */
  needs?: Dependency[];
  start: (context: { platform: Platform; health: Health; signal: AbortSignal }) => Promise<Running>;
}

/** @param finish What to do, once no more jobs are taken, about those that are running. */
async function runStage(
  platform: Platform,
  stages: Stages,
  finish?: (app: INestApplicationContext) => Promise<void>,
): Promise<Running> {
  const app = await boot(rootOf(platform, stages, [ServiceModule]));
  return {
    async stop() {
      const stopping = platform.queues.stop().catch(() => undefined);
      await (finish?.(app) ?? within(LAST_JOBS_MS, 'A job', stopping).catch(() => undefined));
      await app.close();
    },
  };
}

/** Each checks its environment, and loads only its own code. */
export const SERVICES: Record<ServiceName, (variables: NodeJS.ProcessEnv) => Promise<Service>> = {
  async api(variables) {
    const env = readEnvironment(clusterSchema.extend(STAGE_SCHEMAS.api.shape), variables);
    const { checkExposure, serveApi } = await import('#apps/api/server');
    const { ApiModule } = await import('#apps/api/api.module');
    checkExposure(env);
    return {
      env,
      // A crawl must be open to watching and cancelling while Redis or S3 is away.
      needs: ['database'],
      async start({ platform, health }) {
        const { app, url } = await serveApi(rootOf(platform, {}, [ApiModule.serving(env, health)]), env, platform);
        return { url, stop: () => app.close() };
      },
    };
  },

  async scheduler(variables) {
    const env = readEnvironment(clusterSchema.extend(STAGE_SCHEMAS.scheduler.shape), variables);
    const { SchedulerModule } = await import('#apps/scheduler/scheduler.module');
    const { declare, readDeclared } = await import('./monitors/declared.js');
    const { loadConfig } = await import('./request/crawl-request.js');
    const file = env.DIALTRACE_CONFIG === undefined ? undefined : await loadConfig(env.DIALTRACE_CONFIG, variables);
    const declared = await readDeclared(file, variables);
    return {
      env,
      async start({ platform }) {
        await declare(platform, declared);
        return runStage(platform, { plan: SchedulerModule.serving(env) });
      },
    };
  },

  async worker(variables) {
    const env = readEnvironment(clusterSchema.extend(STAGE_SCHEMAS.worker.shape), variables);
    const { WorkerModule } = await import('#apps/worker/worker.module');
    const { WorkerService } = await import('#apps/worker/worker.service');
    const drain = (app: INestApplicationContext): Promise<void> =>
      app.get(WorkerService).drain(1000 * env.DIALTRACE_DRAIN_SECONDS);
    return { env, start: ({ platform }) => runStage(platform, { walk: WorkerModule.serving(env) }, drain) };
  },

  async asr(variables) {
    const env = readEnvironment(clusterSchema.extend(STAGE_SCHEMAS.asr.shape), variables);
    const { AsrModule } = await import('#apps/asr/asr.module');
    const { openEngine } = await import('#apps/asr/engine');
    return {
      env,
      async start({ platform, signal }) {
        platform.log.info('Opening the speech engine. A model that is not in the cache is downloaded first');
        const engine = await unlessAborted(openEngine(speechOptionsOf(env)), signal);
        const stage = await runStage(platform, { read: AsrModule.using(engine) });
        return { stop: () => stage.stop().finally(() => engine.recogniser.close()) };
      },
    };
  },

  async graph(variables) {
    const env = readEnvironment(clusterSchema, variables);
    const { GraphModule } = await import('#apps/graph/graph.module');
    return { env, start: ({ platform }) => runStage(platform, { fold: GraphModule }) };
  },
};
