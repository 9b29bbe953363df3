import { joinClips, windowsOf, type Clip } from '../clips.js';
import { languageRuns, type Run } from './language.js';
import { indexOfLargest, logProbability } from './logits.js';
import { transcribeClips } from './transcribe.js';
import { MAX_TEXT_TOKENS, type Whisper } from './whisper.js';

/** An alternative may be this much less likely than what was written. See "Second readings" in docs/recognition.md. */
export const NEARLY_AS_LIKELY_NATS = 6;
/** The tokens just after a change show whether it fits. Later ones only show what the decoder expects of menus. */
const FOLLOWING_TOKENS = 2;
const KEY_NAMES: Record<string, string> = { '*': 'star', '#': 'pound' };

/** Audio that is read in one go, and its words in the text of the turn. */
interface Part extends Run {
  from: number;
  to: number;
}

/** For each alternative: by how many nats the audio makes it less likely than what was written. */
export async function shortfalls(
  whisper: Whisper,
  clips: readonly Clip[],
  languages: readonly string[],
  written: string,
  alternatives: readonly string[],
): Promise<number[]> {
  const words = wordsIn(written);
  const parts = await partsOf(whisper, clips, languages, words.length);
  const results: number[] = [];
  for (const alternative of alternatives.map(wordsIn)) {
    const start = sharedStart(words, alternative);
    const part = parts.find(({ to }) => start < to) ?? parts.at(-1);
    if (!part) {
      results.push(Infinity);
      continue;
    }
    const kept = sharedStart(words.slice(start).reverse(), alternative.slice(start).reverse());
    const beyond = Math.min(kept, words.length - part.to);
    const tokensOf = (text: string[]): number[] => [
      ...whisper.vocabulary
        .encode(` ${text.slice(part.from, text.length - beyond).join(' ')}`)
        .slice(0, MAX_TEXT_TOKENS),
      whisper.network.config.eos_token_id,
    ];
    results.push(await shortfall(whisper, part, tokensOf(words), tokensOf(alternative)));
  }
  return results;
}

async function partsOf(
  whisper: Whisper,
  clips: readonly Clip[],
  languages: readonly string[],
  wordCount: number,
): Promise<Part[]> {
  const windows = windowsOf(clips);
  if (windows.length === 1) {
    const runs = await languageRuns(whisper, windows[0]!, whisper.known(languages));
    if (runs.length === 1) return [{ ...runs[0]!, from: 0, to: wordCount }];
  }
  // Only reading a long or mixed turn again tells which of its words lie in which part.
  const readings = await transcribeClips(whisper, clips, languages);
  const starts = new Set(windows.map((window) => window[0]));
  const parts: Part[] = [];
  let count = 0;
  for (const { clip, language, text } of readings) {
    if (starts.has(clip) || parts.at(-1)?.language !== language)
      parts.push({ clips: [], language, from: count, to: count });
    count += wordsIn(text).length;
    parts.at(-1)!.clips.push(clip);
    parts.at(-1)!.to = count;
  }
  const scale = (index: number): number => Math.round((index * wordCount) / Math.max(1, count));
  return parts.map((part) => ({ ...part, from: scale(part.from), to: scale(part.to) }));
}

async function shortfall(whisper: Whisper, part: Part, written: number[], alternative: number[]): Promise<number> {
  const start = sharedStart(written, alternative);
  if (start === written.length) return 0;
  const { network } = whisper;
  const audio = (part.audio ??= await network.encode(joinClips(part.clips).samples));
  const sharedEnd = sharedStart(written.slice(start).reverse(), alternative.slice(start).reverse());
  const unscored = Math.max(0, sharedEnd - FOLLOWING_TOKENS);
  const before = await network.decode(audio, [...whisper.opening(part.language), ...written.slice(0, start)]);

  const score = async (text: number[]): Promise<number> => {
    const tokens = text.slice(start, text.length - unscored);
    const fed = tokens.slice(0, -1);
    const logits = [
      ...before.logits,
      ...(fed.length > 0 ? (await network.decode(audio, fed, before, fed.length)).logits : []),
    ];
    return tokens.reduce((sum, token, index) => sum + logProbability(logits[index]!, token), 0);
  };
  // What was written can itself fit badly, and being no worse than that proves nothing. So the decoder's own choice
  // at the point where they part is a second rival.
  const atParting = before.logits[0]!;
  const behindBest = atParting[indexOfLargest(atParting)]! - atParting[alternative[start]!]!;
  return Math.max(behindBest, (await score(written)) - (await score(alternative)));
}

/** Whisper writes the names of the two symbols, and would refuse the symbols themselves. */
function wordsIn(text: string): string[] {
  return (text.match(/\S+/g) ?? []).map((word) => word.replace(/^[*#](?=\p{P}*$)/u, (key) => KEY_NAMES[key]!));
}

function sharedStart<Item>(first: readonly Item[], second: readonly Item[]): number {
  const index = first.findIndex((item, at) => item !== second[at]);
  return index < 0 ? first.length : index;
}
