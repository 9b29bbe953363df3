import { z } from 'zod';
import { ApiModule } from '#apps/api/api.module';
import { checkExposure, serveApi } from '#apps/api/server';
import { AsrModule } from '#apps/asr/asr.module';
import { GraphModule } from '#apps/graph/graph.module';
import { SchedulerModule } from '#apps/scheduler/scheduler.module';
import { WorkerModule } from '#apps/worker/worker.module';
import { WorkerService } from '#apps/worker/worker.service';
import { readEnvironment, speechOptionsOf, STAGE_SCHEMAS } from '#libs/platform/service/environment';
import { Health } from '#libs/platform/service/health';
import { ServiceModule } from '#libs/platform/service/service.module';
import { UserError } from '#libs/platform/user-error';
import { counted } from '#libs/report/wording';
import { EXIT, type ExitStatus } from '../exit-status.js';
import { Interrupted, whenAborted } from '../interruption.js';
import { checkAllowed, declare, readDeclared } from '../monitors/declared.js';
import { rootOf } from '../pipeline.js';
import { loadConfig } from '../request/crawl-request.js';
import { withEngine, withPlatform } from '../session.js';
import { colours, print } from '../terminal/screen.js';

export interface ServeFlags {
  host?: string;
  port?: string;
  allow?: string[];
  config?: string;
}

const { api, scheduler, worker, asr } = STAGE_SCHEMAS;
const schema = z.object({ ...api.shape, ...scheduler.shape, ...worker.shape, ...asr.shape });

/** The API and every stage in one process, on the embedded platform. */
export async function serve(flags: ServeFlags, signal: AbortSignal): Promise<ExitStatus> {
  const env = environmentWith(flags);
  checkExposure(env);
  const declared = await readDeclared(await loadConfig(flags.config ?? env.DIALTRACE_CONFIG, process.env), process.env);
  checkAllowed(declared, env.DIALTRACE_ALLOWED_TARGETS);
  return withEngine(speechOptionsOf(env), signal, (engine) =>
    withPlatform(async (platform) => {
      signal.throwIfAborted();
      await declare(platform, declared);
      const health = new Health(platform.metrics, ['database']);
      const stages = {
        plan: SchedulerModule.serving(env),
        walk: WorkerModule.serving(env),
        read: AsrModule.using(engine),
        fold: GraphModule,
      };
      const root = rootOf(platform, stages, [ServiceModule, ApiModule.serving(env, health)]);
      const { app, url } = await serveApi(root, env, platform);
      try {
        health.running(platform);
        print(`Serving at ${colours.bold(url)} ${colours.dim('(Ctrl-C stops)')}`);
        if (env.DIALTRACE_ALLOWED_TARGETS.isEmpty) print('It may dial nothing yet. Name targets with --allow.');
        else print(`To crawl through it: dialtrace crawl TARGET --server ${url}`);
        if (declared.monitors.length > 0)
          print(`The configuration file has ${counted(declared.monitors.length, 'monitor')}.`);
        const reason = await whenAborted(signal);
        health.stopping();
        // Nobody else could carry on, so there is nothing to wait for. The next start goes on with its crawls.
        await app.get(WorkerService).drain(0);
        if (!(reason instanceof Interrupted)) signal.throwIfAborted();
        return EXIT.fine;
      } finally {
        await app.close();
        await engine.recogniser.close();
      }
    }),
  );
}

function environmentWith({ host, port, allow = [] }: ServeFlags): z.output<typeof schema> {
  const { env } = process;
  const checks = [
    { flag: '--port', result: port === undefined ? undefined : api.shape.DIALTRACE_PORT.safeParse(port) },
    { flag: '--allow', result: api.shape.DIALTRACE_ALLOWED_TARGETS.safeParse(allow.join()) },
  ];
  for (const { flag, result } of checks) {
    if (result?.error) throw new UserError(`${flag}: ${result.error.issues[0]?.message}.`);
  }
  return readEnvironment(schema, {
    ...env,
    DIALTRACE_HOST: host ?? env.DIALTRACE_HOST,
    DIALTRACE_PORT: port ?? env.DIALTRACE_PORT,
    DIALTRACE_ALLOWED_TARGETS: [env.DIALTRACE_ALLOWED_TARGETS, ...allow].join(),
  });
}
