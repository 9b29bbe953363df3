import type { ExitStatus } from '../exit-status.js';
import { crawlRequest, loadConfig } from '../request/crawl-request.js';
import type { CrawlFlags } from '../request/flags.js';
import { runCrawl } from '../run-crawl.js';

export async function crawl(target: string, flags: CrawlFlags, signal: AbortSignal): Promise<ExitStatus> {
  const request = await crawlRequest(target, flags, await loadConfig(flags.config, process.env), process.env);
  return runCrawl(request, { out: flags.out, resume: flags.resume === true, resumable: true }, signal);
}
