import { LANGUAGES } from '#libs/map/reading/languages';
import { type DownloadProgress, openRecogniser, type RecogniserOptions } from '#libs/speech/open';
import type { Engine } from './asr.service.js';

/** A local model uses every core that it is given on one turn; a server can take several. */
const REMOTE_TURNS_AT_ONCE = 4;

/** Downloads the model on a first run. */
export async function openEngine(
  options: RecogniserOptions,
  onProgress?: (progress: DownloadProgress) => void,
): Promise<Engine> {
  const hints = Object.fromEntries(LANGUAGES.map(({ code, hint }) => [code, hint]));
  const recogniser = await openRecogniser({ ...options, hints }, onProgress);
  return { recogniser, concurrency: options.url === undefined ? 1 : REMOTE_TURNS_AT_ONCE };
}
