import { setMaxListeners } from 'node:events';
import { withinHours } from '#libs/platform/crawl/hours';
import { errorOf, UserError } from '#libs/platform/user-error';
import { counted } from '#libs/report/wording';
import { crawlApplication, NotStarted } from '#libs/voicexml/crawl/crawl';
import { announce, concludeCrawl } from '../conclusion.js';
import type { ExitStatus } from '../exit-status.js';
import { Interrupted } from '../interruption.js';
import { prepareOutput } from '../output.js';
import type { CrawlRequest } from '../request/crawl-request.js';
import type { RunOptions } from '../run-crawl.js';
import { isLive, show } from '../terminal/screen.js';
import { notStarted, open } from './application.js';

const REDRAW_MS = 100;

/** Crawls a VoiceXML application in this process, with no database and no speech model. Throws where the exit status is 2. */
export async function runCrawl(
  request: CrawlRequest,
  { out, resume }: RunOptions,
  signal: AbortSignal,
): Promise<ExitStatus> {
  const { application, document, spec, secrets } = open(request);
  const { settings, hours } = spec;
  if (resume) throw new UserError('A crawl of VoiceXML is not stored, so there is none to resume. Leave out --resume.');
  if (settings.wrongPins !== undefined) {
    throw new UserError(
      '--wrong-pins works only by phone. Serve the application with dialtrace simulate, and crawl that.',
    );
  }
  prepareOutput(out);
  announce(request.target, settings.concurrency, false);
  setMaxListeners(0, signal);
  let drawnMs = 0;
  const map = await crawlApplication(application, settings, {
    answers: secrets.answers,
    signal,
    whyStop: () => (withinHours(hours, new Date()) ? undefined : 'The allowed hours ended.'),
    onProgress({ calls, places }) {
      if (!isLive || performance.now() - drawnMs < REDRAW_MS) return;
      drawnMs = performance.now();
      show([`${counted(calls, 'call')}, ${counted(places, 'place')}`]);
    },
  }).catch((error: unknown) => {
    throw error instanceof NotStarted ? notStarted(document, error.message) : error;
  });
  const fault = signal.aborted && !(signal.reason instanceof Interrupted) ? errorOf(signal.reason) : undefined;
  return concludeCrawl({ map, clips: [] }, () => Promise.resolve(undefined), { out, resumable: false, fault });
}
