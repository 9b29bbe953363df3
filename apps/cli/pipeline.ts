import 'reflect-metadata';
import { type DynamicModule, type INestApplicationContext, Module, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { Platform } from '#libs/platform/platform';
import { PlatformModule } from '#libs/platform/platform.module';
import type { JobName } from '#libs/platform/queue/jobs';

/** The module that takes each job. */
export type Stages = Partial<Record<JobName, Type | DynamicModule>>;

@Module({})
class RootModule {}

/** One process: some stages, and any modules that take no jobs. */
export function rootOf(platform: Platform, stages: Stages, others: (Type | DynamicModule)[] = []): DynamicModule {
  const jobs = Object.keys(stages) as JobName[];
  return { module: RootModule, imports: [PlatformModule.on(platform, jobs), ...Object.values(stages), ...others] };
}

export function boot(root: DynamicModule): Promise<INestApplicationContext> {
  return NestFactory.createApplicationContext(root, { logger: false, abortOnError: false });
}

/** The embedded size: the stages that a command needs, all in its own process. */
export async function withPipeline<Result>(
  platform: Platform,
  stages: Stages,
  use: (app: INestApplicationContext) => Promise<Result>,
): Promise<Result> {
  const app = await boot(rootOf(platform, stages));
  try {
    return await use(app);
  } finally {
    await app.close();
  }
}

/** Aborts, with its error, when a job fails. */
export function jobFailures({ queues }: Platform): AbortSignal {
  const controller = new AbortController();
  queues.onFailure(({ error }) => controller.abort(error));
  return controller.signal;
}
