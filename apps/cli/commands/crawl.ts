import { UserError } from '#libs/platform/user-error';
import type { ExitStatus } from '../exit-status.js';
import { serverOf } from '../remote/client.js';
import { crawlOnServer } from '../remote/crawl.js';
import { crawlRequest, loadConfig } from '../request/crawl-request.js';
import type { CrawlFlags } from '../request/flags.js';

export async function crawl(target: string, flags: CrawlFlags, signal: AbortSignal): Promise<ExitStatus> {
  const server = serverOf(flags.server);
  const request = await crawlRequest(target, flags, await loadConfig(flags.config, process.env), process.env);
  const options = { out: flags.out, resume: flags.resume === true, resumable: true };
  if (request.document) {
    if (flags.server !== undefined)
      throw new UserError('A server crawls only by phone. Leave out --server for VoiceXML.');
    return (await import('../voicexml/crawl.js')).runCrawl(request, options, signal);
  }
  if (server === undefined) return (await import('../run-crawl.js')).runCrawl(request, options, signal);
  return crawlOnServer(server, request, options, signal);
}
