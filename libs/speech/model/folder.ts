import { existsSync, statSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import envPaths from 'env-paths';
import { reasonOf, SpeechError } from '../error.js';
import type { DownloadProgress } from '../options.js';
import { readConfig } from '../whisper/config.js';
import { Safetensors } from '../whisper/safetensors.js';
import { withFolderLock } from './lock.js';

const WEIGHTS = 'model.safetensors';
const FILES = ['config.json', 'generation_config.json', 'vocab.json', WEIGHTS];

/** The SHA-256 of each size's weights. Those without one are checked against the hash that the hub gives. */
const SIZES = new Map<string, string | undefined>([
  ['tiny', '7ebd0e69e78190ffe1438491fa05cc1f5c1aa3a4c4db3bc1723adbb551ea2395'],
  ['base', '07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b'],
  ['small', '1d7734884874f1a1513ed9aa760a4f8e97aaa02fd6d93a3a85d27b2ae9ca596b'],
  ...['medium', 'large-v2', 'large-v3', 'large-v3-turbo', 'tiny.en', 'base.en', 'small.en', 'medium.en'].map(
    (size) => [size, undefined] as const,
  ),
]);

export function cacheFolder(): string {
  const chosen = process.env.XDG_CACHE_HOME;
  return chosen && isAbsolute(chosen) ? join(chosen, 'dialtrace') : envPaths('dialtrace', { suffix: '' }).cache;
}

export const DEFAULT_MODEL = 'base';

const storedFolder = (size: string): string => join(cacheFolder(), 'models', `whisper-${size}`);

export function needsDownload(model = DEFAULT_MODEL): boolean {
  return SIZES.has(model) && missingFrom(storedFolder(model)).length > 0;
}

/** The folder of a model that is named by its size or its path. A size is downloaded if need be. */
export async function modelFolder(model: string, onProgress?: (progress: DownloadProgress) => void): Promise<string> {
  if (!SIZES.has(model)) return checked(resolve(model), model);
  const folder = storedFolder(model);
  if (!needsDownload(model)) return folder;
  try {
    await downloadModel(model, folder, (receivedBytes, totalBytes) =>
      onProgress?.({ model, receivedBytes, totalBytes }),
    );
  } catch (error) {
    if (error instanceof SpeechError) throw error;
    throw new SpeechError(
      `Cannot store the speech model in ${folder} (${reasonOf(error)}). Is the disk full or read-only? XDG_CACHE_HOME moves the cache.`,
    );
  }
  return folder;
}

async function downloadModel(
  size: string,
  folder: string,
  onBytes: (received: number, total: number) => void,
): Promise<void> {
  const { download, partPathOf } = await import('./download.js');
  const hub = (process.env.HF_ENDPOINT || 'https://huggingface.co').replace(/\/+$/, '');
  if (!URL.canParse(hub) || !/^https?:/i.test(hub)) {
    throw new SpeechError('HF_ENDPOINT is not an http or https URL. Correct it, or unset it to use huggingface.co.');
  }
  // The small files come first, and a mirror can take minutes over the first byte of the weights.
  onBytes(0, 0);
  const fetchMissing = async (): Promise<void> => {
    for (const file of missingFrom(folder)) {
      const url = new URL(`${hub}/openai/whisper-${size}/resolve/main/${file}`);
      const path = join(folder, file);
      await download(
        file === WEIGHTS
          ? { url, path, content: 'weights', sha256: SIZES.get(size), onBytes }
          : { url, path, content: 'json' },
      );
    }
  };
  const watchOtherCommand = (): void => {
    const part = statSync(partPathOf(join(folder, WEIGHTS)), { throwIfNoEntry: false });
    if (part) onBytes(part.size, 0);
  };
  await withFolderLock(folder, fetchMissing, watchOtherCommand);
}

function missingFrom(folder: string): string[] {
  return FILES.filter((file) => !existsSync(join(folder, file)));
}

/** Finds what is wrong with a user's folder now, before a call is placed. */
function checked(folder: string, model: string): string {
  if (!existsSync(folder)) {
    throw new SpeechError(
      `There is no speech model "${model}". Name a folder, or one of: ${[...SIZES.keys()].join(', ')}.`,
    );
  }
  const missing = missingFrom(folder);
  if (missing.length > 0) {
    throw new SpeechError(
      `${folder} has no ${missing.join(', ')}. Name a folder with a Whisper model in the Hugging Face layout.`,
    );
  }
  readConfig(folder);
  const checkpoint = new Safetensors(join(folder, WEIGHTS));
  try {
    checkpoint.shape('encoder.layer_norm.weight');
  } finally {
    checkpoint.close();
  }
  return folder;
}
