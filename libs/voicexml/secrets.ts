import { maskValues } from '#libs/map/reading/secrets';

/** Puts `{name}` where a text has an answer, also as a run of audio files such as `[4.wav] [8.wav] [2.wav]`. */
export function maskAnswers(text: string, answers: Readonly<Record<string, string>>): string {
  const [masked = ''] = maskValues([text], answers);
  const bare = masked.replaceAll(/\[([^\][\s]+)\.\w{2,4}\]/g, '[$1]');
  const [maskedBare = ''] = bare === masked ? [bare] : maskValues([bare], answers);
  return maskedBare === bare ? masked : maskedBare;
}
