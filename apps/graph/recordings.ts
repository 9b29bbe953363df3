import type { Clip } from '#libs/map/clips';
import type { Survey } from '#libs/map/survey';
import { recordingPath } from '#libs/platform/crawl/audio';

/** Each recorded call as a clip. Where a crawl has answers, speech is heard only if it is known not to hold one. */
export function recordingsOf({ calls, lexicon, settings }: Survey): Clip[] {
  const isSafe = (sound: string): boolean => lexicon.entry(sound) !== undefined && !lexicon.speaksAnswer(sound);
  return calls.all().flatMap(({ id, steps, end }) => {
    if (!end?.recorded) return [];
    const doubtful = steps
      .flatMap(({ segments }) => segments)
      .filter(({ kind, sounds }) => kind === 'speech' && !(sounds.length > 0 && sounds.every(isSafe)))
      .map(({ startMs, endMs }) => ({ startMs, endMs }));
    const afterLastStep = { startMs: steps.at(-1)?.untilMs ?? 0, endMs: end.durationMs };
    const mute = settings.answerNames.length > 0 ? [...doubtful, afterLastStep] : [];
    return { path: recordingPath(id), call: id, startMs: 0, endMs: end.durationMs, mute };
  });
}
