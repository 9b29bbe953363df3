import { attribute } from '../attribution.js';
import { halve, joinClips, spokenMs, type Clip } from '../clips.js';
import type { Encoded } from './network.js';
import { withoutLoop } from './repetition.js';
import { MAX_TEXT_TOKENS, type Whisper } from './whisper.js';
import { wordsOf, type HeardWord } from './words.js';

/** Quickly spoken digits with commas, or French, come to 8 tokens a second. More than this is a loop. */
const MOST_TOKENS_PER_SECOND = 10;
const SPARE_TOKENS = 8;
/** Speech has 2 to 3 words a second. A clip with fewer than this has lost some. */
const LEAST_WORDS_PER_SECOND = 0.8;
/** A word that was heard less than this in its own clip was put there for want of a better place. */
const LEAST_SHARE = Number(process.env.LS ?? 0.2);

/**
 * Gives each clip of one window its words. Whisper may skip a sentence that is like its neighbour, or say one twice.
 * Where the result shows signs of that, the window is read again in halves, which have less to confuse.
 */
export async function readClips(
  whisper: Whisper,
  clips: readonly Clip[],
  language: string,
  encoded?: Encoded,
): Promise<string[]> {
  const { samples, spans } = joinClips(clips);
  const audio = encoded ?? (await whisper.network.encode(samples));
  const seconds = clips.reduce((sum, clip) => sum + spokenMs(clip), 0) / 1000;
  const limit = Math.min(MAX_TEXT_TOKENS, SPARE_TOKENS + seconds * MOST_TOKENS_PER_SECOND);
  const attempt = async (hinted: boolean): Promise<{ words: HeardWord[][]; ended: boolean; sound: boolean }> => {
    const { tokens, ended } = await whisper.write(audio, whisper.opening(language, hinted), limit);
    const kept = ended ? tokens : withoutLoop(tokens, ({ id }) => id);
    const words = attribute(wordsOf(kept, spans, whisper.vocabulary), clips.length);
    if (process.env.DBG)
      console.log(words.map((w, i) => w.map((x) => `${x.text}:${x.shares[i]!.toFixed(2)}`).join(' ')).join(' | '));
    return { words, ended, sound: ended && clips.every((clip, index) => fits(words[index]!, clip, index)) };
  };

  const first = await attempt(true);
  if (first.sound) return first.words.map(textOf);
  if (clips.length > 1) {
    const [front, back] = halve(clips);
    return [...(await readClips(whisper, front, language)), ...(await readClips(whisper, back, language))];
  }
  // One clip cannot be halved, but a hint can be what Whisper recites, or takes for already said.
  const second = await attempt(false);
  const better = second.sound || (second.ended && !first.ended);
  return (better ? second : first).words.map(textOf);
}

function fits(words: readonly HeardWord[], clip: Clip, index: number): boolean {
  const spoken = words.filter(({ text }) => /[\p{L}\p{N}*#]/u.test(text));
  // "2024" is one word to write and several to say.
  const count = spoken.reduce((sum, { text }) => sum + Math.max(1, text.replace(/\D/g, '').length, text.length / 6), 0);
  const enough = count >= Math.max(1, Math.floor((spokenMs(clip) / 1000) * LEAST_WORDS_PER_SECOND));
  return enough && spoken.every(({ shares }) => shares[index]! >= LEAST_SHARE);
}

function textOf(words: readonly HeardWord[]): string {
  return words.map(({ text }) => text).join(' ');
}
