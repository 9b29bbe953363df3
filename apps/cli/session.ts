import type { Engine } from '#apps/asr/asr.service';
import { openEngine } from '#apps/asr/engine';
import { homeFolder } from '#libs/platform/home';
import { openEmbeddedPlatform, type Platform } from '#libs/platform/platform';
import { UserError } from '#libs/platform/user-error';
import { type DownloadProgress, type RecogniserOptions, speedNotice } from '#libs/speech/open';
import { unlessAborted } from './interruption.js';
import { ProgressBar } from './terminal/progress-bar.js';
import { print } from './terminal/screen.js';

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
  const engine = await unlessAborted(openEngine(options, onProgress), signal).finally(() => bar.close());
  try {
    return await use(engine);
  } finally {
    await engine.recogniser.close();
  }
}
