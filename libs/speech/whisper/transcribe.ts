import { windowsOf, type Clip } from '../clips.js';
import type { ClipWords } from '../turn.js';
import { languageRuns } from './language.js';
import { readClips } from './read.js';
import type { Whisper } from './whisper.js';

/** Reads clips of speech, a window at a time, each in its own language. */
export async function transcribeClips(
  whisper: Whisper,
  clips: readonly Clip[],
  languages: readonly string[],
): Promise<ClipWords[]> {
  const known = whisper.known(languages);
  const readings: ClipWords[] = [];
  for (const window of windowsOf(clips)) {
    for (const { language, clips: run, audio } of await languageRuns(whisper, window, known)) {
      const texts = await readClips(whisper, run, language, audio);
      readings.push(...run.map((clip, index) => ({ clip, language, text: texts[index]! })));
    }
  }
  return readings;
}
