import { joinClips, pauseBetween, spokenMs, type Clip } from '../clips.js';
import { FRAME_MS } from './frames.js';
import type { Encoded } from './network.js';
import type { Whisper } from './whisper.js';

/** Clips closer than this are one phrase, in one language. */
const PHRASE_PAUSE_MS = Number(process.env.PP ?? 200);
/** A shorter phrase cannot be told from a word of another language, and follows its neighbour. */
const LEAST_PHRASE_MS = 700;
/** By how many nats another language must beat the first. */
const SURE_NATS = Number(process.env.SN ?? 3);
/** A glance at a phrase is coloured by the rest of the window, so a lead under this earns it a hearing of its own. */
const DOUBT_NATS = Number(process.env.DN ?? 3);

export interface Run {
  language: string;
  clips: Clip[];
}

/** Splits a window into runs of one language each. Whisper would translate, or drop, what is in another. */
export async function languageRuns(
  whisper: Whisper,
  clips: Clip[],
  audio: Encoded,
  languages: readonly string[],
): Promise<Run[]> {
  const first = languages[0]!;
  if (languages.length === 1) return [{ language: first, clips }];
  const scoresOf = (logits: Float32Array): number[] =>
    languages.map((language) => logits[whisper.languageToken(language)!]!);
  const choose = (scores: number[]): string => {
    const best = Math.max(...scores);
    return best - scores[0]! >= SURE_NATS ? languages[scores.indexOf(best)]! : first;
  };

  const { spans } = joinClips(clips);
  const phrases = phrasesOf(clips);
  const framesOf = (phrase: Clip[]): { from: number; to: number } => ({
    from: Math.floor(spans[clips.indexOf(phrase[0]!)]!.startMs / FRAME_MS),
    to: Math.ceil(spans[clips.indexOf(phrase.at(-1)!)]!.endMs / FRAME_MS),
  });
  const [whole, ...glances] = (await whisper.network.glance(audio, [clips, ...phrases].map(framesOf))).map(scoresOf);
  const main = choose(whole!);
  if (process.env.DBG)
    console.log(
      'LID',
      [whole!, ...glances]
        .map((s) =>
          s
            .map((x) => (x - s[0]!).toFixed(1))
            .slice(1)
            .join(),
        )
        .join(' | '),
    );
  if (phrases.length === 1) return [{ language: main, clips }];

  const runs: Run[] = [];
  for (const [index, phrase] of phrases.entries()) {
    let language = main;
    if (leadOf(glances[index]!, languages.indexOf(main)) < DOUBT_NATS) {
      const alone = await whisper.network.encode(joinClips(phrase).samples);
      const scores = scoresOf(
        (await whisper.network.decode(alone, [whisper.network.config.decoder_start_token_id])).logits[0]!,
      );
      if (process.env.DBG)
        console.log(
          '  alone',
          index,
          scores
            .map((x) => (x - scores[0]!).toFixed(1))
            .slice(1)
            .join(),
        );
      if (leadOf(scores, languages.indexOf(main)) < 0) language = choose(scores);
    }
    if (runs.at(-1)?.language === language) runs.at(-1)!.clips.push(...phrase);
    else runs.push({ language, clips: [...phrase] });
  }
  return runs;
}

function leadOf(scores: readonly number[], index: number): number {
  return scores[index]! - Math.max(...scores.toSpliced(index, 1));
}

/** Joins clips across their shortest pauses, until each phrase is long enough to judge. */
function phrasesOf(clips: readonly Clip[]): Clip[][] {
  const phrases = clips.map((clip) => [clip]);
  const isShort = (phrase: Clip[]): boolean => phrase.reduce((sum, clip) => sum + spokenMs(clip), 0) < LEAST_PHRASE_MS;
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
