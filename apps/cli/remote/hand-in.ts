import { isLoopback } from '#apps/api/http/access';
import { type CrawlDetail, crawlDetailSchema, type CrawlRequestBody, crawlSchema, pageSchema } from '#apps/api/schemas';
import { inTimeZone } from '#libs/platform/crawl/hours';
import { MACHINE_SETTINGS } from '#libs/platform/dialling/policy';
import { type CrawlRequest, settle } from '../request/crawl-request.js';
import { print } from '../terminal/screen.js';
import type { ServerClient } from './client.js';

/** So many of a target's latest crawls are looked through for one in which anything happened. */
const RESUMABLE_AMONG = 20;

/** Starts a crawl on the server, or takes up the target's last one there. */
export async function handIn(
  server: ServerClient,
  request: CrawlRequest,
  resume: boolean,
): Promise<{ crawl: CrawlDetail; resumed: boolean }> {
  for (const notice of noticesFor(server, request)) print(notice);
  const last = resume ? await latest(server, request.target) : undefined;
  if (resume && last === undefined) print('There is no crawl of this target to resume, so this is a new one.');
  const path = last ? `api/crawls/${encodeURIComponent(last.id)}/resume` : 'api/crawls';
  return { crawl: await server.post(path, bodyOf(request, last), crawlDetailSchema), resumed: last !== undefined };
}

async function latest(server: ServerClient, target: string): Promise<CrawlDetail | undefined> {
  const query = new URLSearchParams({ target, limit: String(RESUMABLE_AMONG) });
  const { items } = await server.get(`api/crawls?${query.toString()}`, pageSchema(crawlSchema));
  const last = items.find(({ facts }) => facts > 0);
  return last && server.get(`api/crawls/${encodeURIComponent(last.id)}`, crawlDetailSchema);
}

export function bodyOf(request: CrawlRequest, last?: CrawlDetail): CrawlRequestBody {
  // The secrets of the crawl that is resumed never leave the server, which lays these over them.
  const { spec, secrets } = settle(request, last && { spec: last.spec, secrets: { answers: {} } });
  const { answerNames: _names, ...settings } = spec.settings;
  const { answers, password, headers } = secrets;
  const phone = Object.fromEntries(Object.entries(spec.phone).filter(([name]) => !(name in MACHINE_SETTINGS)));
  // The hours were written for this machine's clock.
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  const hours = inTimeZone(spec.hours, timeZone);
  const { name, languages } = spec;
  return { ...settings, name, answers, hours, languages, sip: { ...phone, password, headers } };
}

export function noticesFor({ url }: ServerClient, { options, speech }: CrawlRequest): string[] {
  const ignored = [
    ...Object.entries(options.sip ?? {}).flatMap(([name, value]) => (name in MACHINE_SETTINGS && value ? name : [])),
    ...(speech.model || speech.url ? ['the speech engine'] : []),
  ];
  const isInTheClear = url.protocol === 'http:' && !isLoopback(url.hostname);
  return [
    ...(ignored.length > 0 ? [`The server has its own settings for these: ${ignored.join(', ')}.`] : []),
    ...(isInTheClear ? ['The token, answers and password travel to this server unencrypted. Prefer https.'] : []),
  ];
}
