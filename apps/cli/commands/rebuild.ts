import { AsrModule } from '#apps/asr/asr.module';
import { AsrService, type Engine } from '#apps/asr/asr.service';
import { GraphModule } from '#apps/graph/graph.module';
import { GraphService } from '#apps/graph/graph.service';
import type { StoredCrawl } from '#libs/platform/database/crawl-store';
import { homeFolder } from '#libs/platform/home';
import type { Platform } from '#libs/platform/platform';
import { UserError } from '#libs/platform/user-error';
import { oneLine } from '#libs/report/plain-text';
import { conclude } from '../conclusion.js';
import { type ExitStatus, exitStatusOf } from '../exit-status.js';
import { prepareOutput } from '../output.js';
import { jobFailures, withPipeline } from '../pipeline.js';
import { loadConfig, rejudged, speechOf } from '../request/crawl-request.js';
import { type CrawlFlags, optionsOf } from '../request/flags.js';
import { withEngine, withPlatform } from '../session.js';
import { ProgressBar } from '../terminal/progress-bar.js';
import { colours, print } from '../terminal/screen.js';

/** There is no scheduler and no worker in this pipeline, so it cannot place a call. */
export async function rebuild(which: string | undefined, flags: CrawlFlags, signal: AbortSignal): Promise<ExitStatus> {
  const file = await loadConfig(flags.config, process.env);
  const given = optionsOf(flags);
  prepareOutput(flags.out);
  return withPlatform(async (platform) => {
    const { id, target, settings: stored } = await find(platform, which);
    const settings = rejudged(stored, file);
    print(`Rebuilding ${colours.bold(oneLine(target))} ${colours.dim(`(crawl ${id})`)}`);

    const run = (engine?: Engine): Promise<ExitStatus> =>
      withPipeline(platform, { fold: GraphModule, ...(engine && { read: AsrModule.using(engine) }) }, async (app) => {
        if (engine) await transcribeAnew(app.get(AsrService), platform, id, signal);
        const graph = app.get(GraphService);
        const drawing = await graph.redraw(id, settings);
        await conclude(id, drawing, graph, flags.out);
        return exitStatusOf(drawing.map);
      });
    return given.speech === undefined ? run() : withEngine(speechOf(given, file, process.env), signal, run);
  });
}

async function find({ crawls }: Platform, which: string | undefined): Promise<StoredCrawl> {
  const crawl = (which === undefined ? undefined : await crawls.find(which)) ?? (await crawls.latest(which));
  if (crawl !== undefined) return crawl;
  const advice = 'Give the "crawl" or the "target" of a map.json, with the DIALTRACE_HOME that it was made with.';
  throw new UserError(`There is no ${which === undefined ? '' : 'such '}crawl in ${homeFolder()}. ${advice}`);
}

async function transcribeAnew(asr: AsrService, platform: Platform, crawl: string, signal: AbortSignal): Promise<void> {
  const release = await platform.crawls.claim(crawl);
  const bar = new ProgressBar();
  try {
    await asr.transcribeAnew(
      crawl,
      (done, total) => bar.update('Transcribing', done / total, `(${done} of ${total} sounds)`),
      AbortSignal.any([signal, jobFailures(platform)]),
    );
  } finally {
    bar.close();
    await release();
  }
}
