import 'reflect-metadata';
import { type DynamicModule, type INestApplicationContext, Module, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { Platform } from '#libs/platform/platform';
import { PlatformModule } from '#libs/platform/platform.module';
import type { JobName } from '#libs/platform/queue/jobs';

/** The module that takes each job. */
export type Stages = Partial<Record<JobName, Type | DynamicModule>>;

@Module({})
class EmbeddedModule {}

/** The embedded size: the stages that a command needs, all in its own process. */
export async function withPipeline<Result>(
  platform: Platform,
  stages: Stages,
  use: (app: INestApplicationContext) => Promise<Result>,
): Promise<Result> {
  const imports = [PlatformModule.on(platform, Object.keys(stages) as JobName[]), ...Object.values(stages)];
  const app = await NestFactory.createApplicationContext(
    { module: EmbeddedModule, imports },
    { logger: false, abortOnError: false },
  );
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
