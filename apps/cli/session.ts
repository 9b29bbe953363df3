import type { Engine } from '#apps/asr/asr.service';
import { LANGUAGES } from '#libs/map/reading/languages';
import { homeFolder } from '#libs/platform/home';
import { openEmbeddedPlatform, type Platform } from '#libs/platform/platform';
import { UserError } from '#libs/platform/user-error';
import { type DownloadProgress, openRecogniser, type RecogniserOptions, speedNotice } from '#libs/speech/open';
import { unlessAborted } from './interruption.js';
import { ProgressBar } from './terminal/progress-bar.js';
import { print } from './terminal/screen.js';

/** A local model uses every core that it is given on one turn; a server can take several. */
const REMOTE_TURNS_AT_ONCE = 4;

export async function withPlatform<Result>(use: (platform: Platform) => Promise<Result>): Promise<Result> {
  const platform = await openEmbeddedPlatform(homeFolder(), process.env.DIALTRACE_DATABASE_URL || undefined);
  try {
    return await use(platform);
  } catch (error) {
    platform.log.error('The command failed', error);
    // Our own messages quote no secret, and blanking them could only give one away, as in "192.[hidden].0.1".
    if (error instanceof Error && !(error instanceof UserError))
      Reflect.set(error, 'message', platform.log.blank(error.message));
    throw error;
  } finally {
    await platform.close();
  }
}

/** Downloads the model on a first run. */
export async function withEngine<Result>(
  options: RecogniserOptions,
  signal: AbortSignal,
  use: (engine: Engine) => Promise<Result>,
): Promise<Result> {
  const notice = speedNotice(options);
  if (notice !== undefined) print(notice);
  const bar = new ProgressBar();
  const megabytes = (bytes: number): number => Math.round(bytes / 1e6);
  const onProgress = ({ model, receivedBytes, totalBytes }: DownloadProgress): void =>
    bar.update(
      `Downloading the speech model (Whisper ${model}), once only`,
      totalBytes && receivedBytes / totalBytes,
      `(${megabytes(receivedBytes)}${totalBytes ? ` of ${megabytes(totalBytes)}` : ''} MB)`,
    );
  const hints = Object.fromEntries(LANGUAGES.map(({ code, hint }) => [code, hint]));
  const opening = openRecogniser({ ...options, hints }, onProgress);
  const recogniser = await unlessAborted(opening, signal).finally(() => bar.close());
  try {
    return await use({ recogniser, concurrency: options.url === undefined ? 1 : REMOTE_TURNS_AT_ONCE });
  } finally {
    await recogniser.close();
  }
}
