import { callEventSchema, crawlSchema, type CrawlView } from '#apps/api/schemas';
import type { Fact } from '#libs/map/facts';
import { type IvrMap, mapSchema } from '#libs/map/format';
import { crawlSpecSchema } from '#libs/platform/crawl/spec';
import { messageOf, UserError } from '#libs/platform/user-error';
import { within } from '#libs/platform/timing';
import { announce, concludeCrawl } from '../conclusion.js';
import type { ExitStatus } from '../exit-status.js';
import { Interrupted, whenAborted } from '../interruption.js';
import { audioPathsOf, isOurAudio, prepareOutput } from '../output.js';
import type { CrawlRequest } from '../request/crawl-request.js';
import { CrawlProgress } from '../terminal/crawl-progress.js';
import { Refused, type ServerClient } from './client.js';
import { handIn } from './hand-in.js';

/** For a cancelled crawl to hang up and be drawn. */
const WIND_DOWN_MS = 60_000;

/** Runs one crawl on a server, with the progress, files and exit status that it would have here. */
export async function crawlOnServer(
  server: ServerClient,
  request: CrawlRequest,
  { out, resume }: { out: string; resume: boolean },
  signal: AbortSignal,
): Promise<ExitStatus> {
  prepareOutput(out);
  signal.throwIfAborted();
  const { crawl, resumed } = await handIn(server, request, resume);
  announce(request.target, crawlSpecSchema.parse(crawl.spec).settings.concurrency, resumed);
  const path = `api/crawls/${encodeURIComponent(crawl.id)}`;

  const { ended, map } = await follow(server, path, crawl.facts, signal).catch((error: unknown) => {
    const where = new URL(path, server.url).href;
    throw new UserError(`${messageOf(error)}\nThe crawl may still be running, at ${where}`);
  });
  const failure = ended.status === 'failed' ? new UserError(ended.stoppedBy ?? 'The crawl failed.') : undefined;
  const fault =
    signal.aborted && !(signal.reason instanceof Interrupted) ? new Error(messageOf(signal.reason)) : failure;
  if (map === undefined) throw fault ?? new UserError('The server has no map of the crawl.');

  // The map comes from another machine, and must not name files outside our folder.
  const clips = [...new Set(audioPathsOf(map))].filter(isOurAudio).map((file) => ({ path: file }));
  const cut = (clip: { path: string }): Promise<Uint8Array | undefined> =>
    server.download(`${path}/${clip.path}`).catch((error: unknown) => {
      if (error instanceof Refused && error.status === 404) return undefined;
      throw error;
    });
  return concludeCrawl({ map, clips }, cut, { out, resumable: true, fault });
}

/** Shows the crawl until it ends. When `signal` aborts it cancels the crawl, and goes on until that is done. */
async function follow(
  server: ServerClient,
  path: string,
  afterFacts: number,
  signal: AbortSignal,
): Promise<{ ended: CrawlView; map: IvrMap | undefined }> {
  const progress = new CrawlProgress();
  const leave = new AbortController();
  let map: IvrMap | undefined;
  const watching = server.watch(
    `${path}/events`,
    String(afterFacts),
    ({ event, data }) => {
      // Of a fact, the progress reads only its type and its call.
      if (event === 'call') progress.takeFacts([server.read(data, callEventSchema) as Fact]);
      if (event === 'map') map = server.read(data, mapSchema);
      if (event === 'map' && map) progress.takeMap(map);
      return event === 'end' ? server.read(data, crawlSchema) : undefined;
    },
    leave.signal,
  );
  try {
    const ended = await Promise.race([watching, whenAborted(signal).then(() => undefined)]);
    if (ended) return { ended, map };
    progress.stopping();
    const cancelling = server.persist(() => server.post(`${path}/cancel`, {}, crawlSchema), leave.signal);
    return {
      ended: await within(
        WIND_DOWN_MS,
        'The server',
        cancelling.then(() => watching),
      ),
      map,
    };
  } finally {
    leave.abort();
    progress.close();
  }
}
