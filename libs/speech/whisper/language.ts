import { joinClips, pauseBetween, spokenMs, type Clip } from '../clips.js';
import { FRAME_MS } from './frames.js';
import type { Encoded } from './network.js';
import type { Whisper } from './whisper.js';

/** Clips closer than this are one phrase, in one language. */
const PHRASE_PAUSE_MS = 200;
/** A shorter phrase cannot be told from a word of another language, and follows its neighbour. */
const LEAST_PHRASE_MS = 700;

// The rest are in nats. Clear English leads the other languages by 4 to 9, and accented Spanish leads by only 1 to 5.
/** A glance at a phrase is coloured by the rest of the window, so with a smaller lead it is heard alone. */
const DOUBT_NATS = 2;
/** What it costs to change language between two phrases. */
const CHANGE_NATS = 2;
/** With this lead another language needs no further proof. */
const CERTAIN_NATS = 5.5;
/** With less, its lead and the greater likelihood of its reading must together come to this. */
const PROOF_NATS = 3;

/** Clips in one language. `audio` is their encoding, where one has been made. */
export interface Run {
  language: string;
  clips: Clip[];
  audio?: Encoded | undefined;
}

/** Splits a window into runs of one language each. Whisper would translate, or drop, what is in another. */
export async function languageRuns(whisper: Whisper, clips: Clip[], languages: readonly string[]): Promise<Run[]> {
  const audio = await whisper.network.encode(joinClips(clips).samples);
  const whole = { language: languages[0]!, clips, audio };
  if (languages.length === 1) return [whole];

  const phrases = phrasesOf(clips);
  const path = likeliestPath(await scorePhrases(whisper, phrases, audio, languages));
  const proposed = merge(
    phrases.map((phrase, index) => ({ language: languages[path[index]!]!, clips: phrase })),
    whole,
  );
  for (const run of proposed) {
    if (run.language !== whole.language && !(await isProven(whisper, run, whole.language)))
      run.language = whole.language;
  }
  return merge(proposed, whole);
}

/** For each phrase, a score for each language. */
async function scorePhrases(
  whisper: Whisper,
  phrases: Clip[][],
  audio: Encoded,
  languages: readonly string[],
): Promise<number[][]> {
  const clips = phrases.flat();
  const { spans } = joinClips(clips);
  const frames = phrases.map((phrase) => ({
    from: Math.floor(spans[clips.indexOf(phrase[0]!)]!.startMs / FRAME_MS),
    to: Math.ceil(spans[clips.indexOf(phrase.at(-1)!)]!.endMs / FRAME_MS),
  }));
  const scores = (await whisper.network.glance(audio, frames)).map((logits) =>
    whisper.languageScores(logits, languages),
  );
  if (phrases.length === 1) return scores;
  const totals = languages.map((_, language) => scores.reduce((sum, phrase) => sum + phrase[language]!, 0));
  const main = totals.indexOf(Math.max(...totals));
  for (const [index, phrase] of phrases.entries()) {
    const lead = scores[index]![main]! - Math.max(...scores[index]!.toSpliced(main, 1));
    if (lead < DOUBT_NATS)
      scores[index] = await whisper.detect(await whisper.network.encode(joinClips(phrase).samples), languages);
  }
  return scores;
}

/** The language of each phrase, by Viterbi's algorithm. */
function likeliestPath(scores: readonly number[][]): number[] {
  let ways = scores[0]!.map((score, language) => ({ score, path: [language] }));
  for (const phrase of scores.slice(1)) {
    const leader = ways.reduce((best, way) => (way.score > best.score ? way : best));
    ways = ways.map((way, language) => {
      const from = way.score >= leader.score - CHANGE_NATS ? way : { ...leader, score: leader.score - CHANGE_NATS };
      return { score: from.score + phrase[language]!, path: [...from.path, language] };
    });
  }
  return ways.reduce((best, way) => (way.score > best.score ? way : best)).path;
}

/** Noisy synthetic English can sound Spanish, but does not read as Spanish. */
async function isProven(whisper: Whisper, run: Run, first: string): Promise<boolean> {
  const audio = (run.audio ??= await whisper.network.encode(joinClips(run.clips).samples));
  const [own, rival] = await whisper.detect(audio, [run.language, first]);
  const lead = own! - rival!;
  if (lead >= CERTAIN_NATS) return true;
  const likelihood = async (language: string): Promise<number> =>
    (await whisper.write(audio, whisper.opening(language), spokenMs(...run.clips))).likelihood;
  return lead > 0 && lead + (await likelihood(run.language)) - (await likelihood(first)) >= PROOF_NATS;
}

function merge(runs: readonly Run[], whole: Run): Run[] {
  const merged: Run[] = [];
  for (const run of runs) {
    if (merged.at(-1)?.language !== run.language) merged.push(run);
    else merged.push({ language: run.language, clips: [...merged.pop()!.clips, ...run.clips] });
  }
  return merged.length === 1 ? [{ ...whole, language: merged[0]!.language }] : merged;
}

/** Joins clips across their shortest pauses, until each phrase is long enough to judge. */
function phrasesOf(clips: readonly Clip[]): Clip[][] {
  const phrases = clips.map((clip) => [clip]);
  const isShort = (phrase: Clip[]): boolean => spokenMs(...phrase) < LEAST_PHRASE_MS;
  for (;;) {
    const pauses = phrases.slice(1).map((phrase, index) => {
      const pauseMs = pauseBetween(phrases[index]!.at(-1)!, phrase[0]!);
      return pauseMs < PHRASE_PAUSE_MS || isShort(phrase) || isShort(phrases[index]!) ? pauseMs : Infinity;
    });
    const shortest = Math.min(...pauses);
    if (shortest === Infinity) return phrases;
    const at = pauses.indexOf(shortest);
    phrases.splice(at, 2, [...phrases[at]!, ...phrases[at + 1]!]);
  }
}
