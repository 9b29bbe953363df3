import { addFlags, type CrawlFlags } from '../request/flags.js';
import type { Usage } from './usage.js';

export const usage: Usage = (program, run) => {
  const demo = program.command('demo').description('crawl the bundled practice IVR, over SIP on this machine');
  addFlags(demo, ['out', 'concurrency', 'keys', 'model', 'speechUrl']).action((flags: CrawlFlags) =>
    run(async (signal) => (await import('../commands/demo.js')).demo(flags, signal)),
  );
};
