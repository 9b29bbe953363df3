import { addFlags, type CrawlFlags } from '../request/flags.js';
import type { Usage } from './usage.js';

export const usage: Usage = (program, run) => {
  const rebuild = program
    .command('rebuild')
    .summary('make the map and report of a stored crawl again, with no new call')
    .description(
      'Makes the map and report of a stored crawl again. With --model or --speech-url, it is transcribed anew.',
    )
    .argument('[crawl]', "a crawl's id or SIP URI (default: the last crawl)");
  addFlags(rebuild, ['out', 'config', 'model', 'speechUrl']).action((which: string | undefined, flags: CrawlFlags) =>
    run(async (signal) => (await import('../commands/rebuild.js')).rebuild(which, flags, signal)),
  );
};
