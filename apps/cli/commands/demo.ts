import { PRACTICE_ANSWERS, PRACTICE_IVR } from '#libs/simulator/practice';
import { serveIvr } from '#libs/simulator/serve';
import { EXIT, type ExitStatus } from '../exit-status.js';
import { crawlRequest } from '../request/crawl-request.js';
import type { CrawlFlags } from '../request/flags.js';
import { runCrawl } from '../run-crawl.js';
import { print } from '../terminal/screen.js';

/** These calls cost nothing and disturb nobody. */
const DEMO_CONCURRENCY = '16';

export async function demo(flags: CrawlFlags, signal: AbortSignal): Promise<ExitStatus> {
  print('The demo calls a practice IVR on this machine: a bakery with faults planted in its menus.');
  const ivr = await serveIvr(PRACTICE_IVR);
  try {
    const answer = Object.entries(PRACTICE_ANSWERS).map(([name, keys]) => `${name}=${keys}`);
    const demoFlags = { concurrency: DEMO_CONCURRENCY, ...flags, answer, allowChanges: true };
    const request = await crawlRequest(ivr.target, demoFlags, undefined, process.env);
    const status = await runCrawl(request, { out: flags.out, resume: false, resumable: false }, signal);
    if (status === EXIT.faultyIvr)
      print('', 'Open the report to hear each fault. Next: dialtrace crawl sip:NUMBER@YOUR-PBX');
    return status;
  } finally {
    await ivr.close();
  }
}
