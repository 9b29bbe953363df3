import { z } from 'zod';
import { SpeechError } from './error.js';
import { cacheFolder, DEFAULT_MODEL, modelFolder } from './model/folder.js';
import { hasNativeRuntime } from './onnx/runtime.js';
import {
  recogniserOptionsSchema,
  type DownloadProgress,
  type RecogniserOptions,
  type RecogniserSettings,
} from './options.js';
import type { Recogniser } from './recogniser.js';
import { LocalRecogniser } from './whisper/local.js';

export { recogniserOptionsSchema, SpeechError, type DownloadProgress, type RecogniserOptions };

type OnProgress = (progress: DownloadProgress) => void;

/** Downloads the model unless it is already here. `onProgress` is called only if there is something to download. */
export async function ensureModel(options: RecogniserOptions = {}, onProgress?: OnProgress): Promise<void> {
  const { url, model = DEFAULT_MODEL } = settingsOf(options);
  if (url === undefined) await modelFolder(model, onProgress);
}

/** Resolves once the model is on disk. It goes on loading in the background. */
export async function openRecogniser(options: RecogniserOptions = {}, onProgress?: OnProgress): Promise<Recogniser> {
  const settings = settingsOf(options);
  const { url, model = DEFAULT_MODEL, hints } = settings;
  if (url === undefined)
    return new LocalRecogniser({ folder: await modelFolder(model, onProgress), cacheFolder: cacheFolder(), hints });
  const { RemoteRecogniser } = await import('./remote/remote.js');
  return new RemoteRecogniser({ ...settings, url });
}

/** Something to tell the user before a crawl, if recognition will be slower than it should be. */
export function speedNotice(options: RecogniserOptions = {}): string | undefined {
  if (options.url !== undefined || hasNativeRuntime()) return undefined;
  return (
    `Speech recognition will be several times slower, because onnxruntime-node is not installed for ${process.platform} ` +
    `${process.arch}. Install dialtrace again with ONNXRUNTIME_NODE_INSTALL=skip and optional dependencies, or use a ` +
    'transcription server.'
  );
}

function settingsOf(options: RecogniserOptions): RecogniserSettings {
  const parsed = recogniserOptionsSchema.safeParse(options);
  if (!parsed.success) throw new SpeechError(`The speech settings are wrong.\n${z.prettifyError(parsed.error)}`);
  return parsed.data;
}
