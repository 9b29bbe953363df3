import type { ExitStatus } from '../exit-status.js';
import { ServerClient } from '../remote/client.js';
import { crawlOnServer } from '../remote/crawl.js';
import { crawlRequest, loadConfig } from '../request/crawl-request.js';
import type { CrawlFlags } from '../request/flags.js';

export async function crawl(target: string, flags: CrawlFlags, signal: AbortSignal): Promise<ExitStatus> {
  // Any other --server is a SIP server.
  const url = /^https?:\/\/.*/is.exec(String(flags.server).trim())?.[0];
  const given = url === undefined ? flags : { ...flags, server: undefined };
  const request = await crawlRequest(target, given, await loadConfig(flags.config, process.env), process.env);
  const options = { out: flags.out, resume: flags.resume === true, resumable: true };
  if (url === undefined) return (await import('../run-crawl.js')).runCrawl(request, options, signal);
  const server = new ServerClient(url, process.env.DIALTRACE_TOKEN?.trim());
  return crawlOnServer(server, request, options, signal);
}
