import type { ExitStatus } from '../exit-status.js';
import { serverOf } from '../remote/client.js';
import { crawlOnServer } from '../remote/crawl.js';
import { crawlRequest, loadConfig } from '../request/crawl-request.js';
import type { CrawlFlags } from '../request/flags.js';

export async function crawl(target: string, flags: CrawlFlags, signal: AbortSignal): Promise<ExitStatus> {
  const server = serverOf(flags.server);
  const request = await crawlRequest(target, flags, await loadConfig(flags.config, process.env), process.env);
  const options = { out: flags.out, resume: flags.resume === true, resumable: true };
  if (server === undefined) return (await import('../run-crawl.js')).runCrawl(request, options, signal);
  return crawlOnServer(server, request, options, signal);
}
