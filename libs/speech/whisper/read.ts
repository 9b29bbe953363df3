import { attribute, type PlacedWord } from '../attribution.js';
import { halve, joinClips, spokenMs, type Clip } from '../clips.js';
import type { Encoded } from './network.js';
import { withoutLoop } from './repetition.js';
import type { Whisper } from './whisper.js';
import { wordsOf } from './words.js';

/** Speech has 2 to 3 words a second. A clip with fewer than this has lost some. */
const LEAST_WORDS_PER_SECOND = 0.8;
/** A word that was heard less than this in its own clip was put there for want of a better place. */
const LEAST_SHARE = 0.2;

interface Attempt {
  texts: string[];
  ended: boolean;
  sound: boolean;
}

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
  const attempt = async (hinted: boolean): Promise<Attempt> => {
    const { tokens, ended } = await whisper.write(audio, whisper.opening(language, hinted), spokenMs(...clips));
    if (hinted && whisper.recitesHint(tokens, language)) return attempt(false);
    const kept = ended ? tokens : withoutLoop(tokens, ({ id }) => id);
    const words = attribute(wordsOf(kept, spans, whisper.vocabulary), clips.length);
    const texts = words.map((dealt) => dealt.map(({ text }) => text).join(' '));
    return { texts, ended, sound: ended && clips.every((clip, index) => fits(words[index]!, clip, index)) };
  };

  const first = await attempt(true);
  if (first.sound) return first.texts;
  if (clips.length > 1) {
    const [front, back] = halve(clips);
    return [...(await readClips(whisper, front, language)), ...(await readClips(whisper, back, language))];
  }
  // One clip cannot be halved, but Whisper may have taken the hint for its first words.
  const second = await attempt(false);
  return (second.sound || (second.ended && !first.ended) ? second : first).texts;
}

function fits(words: readonly PlacedWord[], clip: Clip, index: number): boolean {
  const spoken = words.filter(({ text }) => /[\p{L}\p{N}*#]/u.test(text));
  // "2024" is one word to write and several to say.
  const count = spoken.reduce((sum, { text }) => sum + Math.max(1, text.replace(/\D/g, '').length, text.length / 6), 0);
  const enough = count >= Math.max(1, Math.floor((spokenMs(clip) / 1000) * LEAST_WORDS_PER_SECOND));
  const strays = spoken.filter(({ shares }) => shares[index]! < LEAST_SHARE).length;
  // One stray among others is a glance that went wide. More are words invented, or taken from a neighbour.
  return enough && strays < Math.min(2, spoken.length);
}
