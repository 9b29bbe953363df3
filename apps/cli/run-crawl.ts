import { setTimeout as delay } from 'node:timers/promises';
import type { INestApplicationContext } from '@nestjs/common';
import { AsrModule } from '#apps/asr/asr.module';
import type { Engine } from '#apps/asr/asr.service';
import { GraphModule } from '#apps/graph/graph.module';
import { GraphService } from '#apps/graph/graph.service';
import { SchedulerModule } from '#apps/scheduler/scheduler.module';
import { type Outcome, SchedulerService } from '#apps/scheduler/scheduler.service';
import { WorkerModule } from '#apps/worker/worker.module';
import { WorkerService } from '#apps/worker/worker.service';
import { checkHours } from '#libs/platform/crawl/hours';
import { Journals } from '#libs/platform/crawl/journals';
import type { Platform } from '#libs/platform/platform';
import { errorOf, UserError } from '#libs/platform/user-error';
import { announce, concludeCrawl } from './conclusion.js';
import type { ExitStatus } from './exit-status.js';
import { Interrupted, whenAborted } from './interruption.js';
import { prepareOutput } from './output.js';
import { jobFailures, type Stages, withPipeline } from './pipeline.js';
import { type CrawlRequest, settle } from './request/crawl-request.js';
import { withEngine, withPlatform } from './session.js';
import { CrawlProgress } from './terminal/crawl-progress.js';
import { print } from './terminal/screen.js';

/** For every call to hang up and be stored. After this, the phone is closed over their heads. */
const WIND_DOWN_MS = 10_000;

export interface RunOptions {
  out: string;
  resume: boolean;
  /** The target will still be there for a later command. */
  resumable: boolean;
}

/** Runs one crawl from its request to its report. Throws where the exit status is 2. */
export async function runCrawl(request: CrawlRequest, options: RunOptions, signal: AbortSignal): Promise<ExitStatus> {
  checkHours(settle(request).spec.hours);
  prepareOutput(options.out);
  return withEngine(request.speech, signal, (engine) =>
    withPlatform(async (platform) => {
      signal.throwIfAborted();
      const { id, concurrency, release } = await begin(platform, request, options.resume);
      try {
        return await withPipeline(platform, stagesOf(engine, concurrency), (app) =>
          crawlAndReport(app, platform, id, options, AbortSignal.any([signal, jobFailures(platform)])),
        );
      } finally {
        // The last turn may still be with the recogniser, and nobody is waiting for it.
        await engine.recogniser.close();
        await release();
      }
    }),
  );
}

function stagesOf(engine: Engine, concurrency: number): Stages {
  return {
    plan: SchedulerModule,
    walk: WorkerModule.carrying(concurrency),
    read: AsrModule.using(engine),
    fold: GraphModule,
  };
}

/** Stores a new crawl, or takes up the target's last one. */
async function begin(
  { crawls }: Platform,
  request: CrawlRequest,
  resume: boolean,
): Promise<{ id: string; concurrency: number; release: () => Promise<void> }> {
  const last = resume ? await crawls.latest(request.target) : undefined;
  if (resume && last === undefined) print('There is no crawl of this target to resume, so this is a new one.');
  const { spec, secrets } = settle(request, last && { spec: last.settings, secrets: await crawls.secrets(last.id) });
  const { id } = last ?? (await crawls.create(request.target, spec, secrets));
  const release = await crawls.claim(id);
  if (last) {
    await crawls.reopen(id, spec, secrets).catch(async (error: unknown) => {
      await release();
      throw error;
    });
  }

  const { concurrency } = spec.settings;
  announce(request.target, concurrency, last !== undefined);
  return { id, concurrency, release };
}

async function crawlAndReport(
  app: INestApplicationContext,
  platform: Platform,
  crawl: string,
  { out, resumable }: RunOptions,
  halt: AbortSignal,
): Promise<ExitStatus> {
  const outcome = await crawlToItsEnd(app, crawl, halt);
  const hasFault = halt.aborted && !(halt.reason instanceof Interrupted);
  const failure = outcome?.is === 'failed' ? new UserError(outcome.message) : undefined;
  const fault = hasFault ? errorOf(halt.reason) : failure;

  try {
    if (outcome === undefined) await platform.crawls.end(crawl, hasFault ? 'failed' : 'stopped', reasonFor(halt));
    const graph = app.get(GraphService);
    return await concludeCrawl(await graph.draw(crawl), (clip) => graph.cut(crawl, clip), { out, resumable, fault });
  } catch (error) {
    throw fault ?? error;
  }
}

/** No call is open when this returns. There is no outcome if the pipeline was too broken to wind down by itself. */
async function crawlToItsEnd(
  app: INestApplicationContext,
  crawl: string,
  halt: AbortSignal,
): Promise<Outcome | undefined> {
  const scheduler = app.get(SchedulerService);
  const journal = await app.get(Journals).of(crawl);
  const progress = new CrawlProgress();
  const stopWatching = [
    journal.onFacts((facts) => progress.takeFacts(facts)),
    app.get(GraphService).onMap(crawl, (map) => progress.takeMap(map)),
  ];
  try {
    halt.throwIfAborted();
    const running = scheduler.run(crawl);
    const outcome = await Promise.race([running, whenAborted(halt).then(() => undefined)]);
    if (outcome !== undefined) return outcome;

    progress.stopping();

    const windingDown = scheduler.stop(crawl, reasonFor(halt)).then(() => running);
    return await Promise.race([windingDown.catch(() => undefined), delay(WIND_DOWN_MS, undefined)]);
  } finally {
    await app.get(WorkerService).hangUpAll();
    for (const stop of stopWatching) stop();
    progress.close();
  }
}

function reasonFor(halt: AbortSignal): string {
  return halt.reason instanceof Interrupted ? 'It was interrupted.' : 'It met an error.';
}
