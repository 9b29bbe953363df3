import { SpeechError } from '#libs/speech/error';
import { needsDownload } from '#libs/speech/model/folder';
import type { RecogniserOptions } from '#libs/speech/options';
import type { Recogniser } from '#libs/speech/recogniser';
import { printNote } from './view.js';

/**
 * A call never fails for want of a model, and waits for a download only when `wanted` is true.
 * With `wanted` undefined, it has a transcript if one is to be had at once.
 */
export async function withRecogniser<Result>(
  options: RecogniserOptions,
  wanted: boolean | undefined,
  signal: AbortSignal,
  use: (recogniser: Recogniser | undefined) => Promise<Result>,
): Promise<Result> {
  if (wanted === false) return use(undefined);
  if (wanted === undefined && options.url === undefined && needsDownload(options.model)) {
    printNote('No transcript: the speech model is not here yet. --transcript downloads it, once.');
    return use(undefined);
  }
  const { withEngine } = await import('../session.js');
  let isOpen = false;
  try {
    return await withEngine(options, signal, ({ recogniser }) => {
      isOpen = true;
      return use(recogniser);
    });
  } catch (error) {
    if (isOpen || !(error instanceof SpeechError)) throw error;
    printNote(`No transcript. ${error.message}`);
    return use(undefined);
  }
}
