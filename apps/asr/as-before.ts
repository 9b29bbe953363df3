import { wordsByEar } from '#libs/map/by-ear';
import { expectedWords } from '#libs/map/expected-words';
import type { IvrMap } from '#libs/map/format';
import type { Recogniser, SegmentWords, Speech } from '#libs/speech/recogniser';

/** Gives a segment the baseline's words wherever it is the same recording or could well say those, so that no mishearing is a change. */
export async function wordedAsBefore(
  recogniser: Recogniser,
  { imprints, ...speech }: Omit<Speech, 'languages'> & { imprints: readonly string[] },
  heard: readonly SegmentWords[],
  baseline: IvrMap | undefined,
): Promise<readonly SegmentWords[]> {
  const [first] = heard;
  if (!baseline || !first) return heard;
  const read = heard.map((words, at) => ({
    ...words,
    text: wordsByEar(baseline, { text: words.text, imprint: imprints[at] ?? '' }) ?? words.text,
  }));
  const guesses = read.flatMap(({ text }, at) => expectedWords(baseline, text).map((other) => ({ at, text: other })));
  if (guesses.length === 0) return read;
  const texts = read.map(({ text }) => text);
  const alternatives = guesses.map(({ at, text }) => texts.with(at, text).join(' '));
  const plausible = await recogniser.couldBe({ ...speech, languages: [first.language] }, texts.join(' '), alternatives);
  return read.map((words, at) => {
    const guess = guesses.find((each, index) => each.at === at && plausible?.[index]);
    return { ...words, text: guess?.text ?? words.text };
  });
}
