import { type Prompt, wordsOf } from '#libs/voicexml/index';
import type { Screen } from './schemas.js';

/** Four minutes of telephone audio. */
const MAX_AUDIO_BYTES = 2 ** 21;
const MAX_PROMPTS = 100;

/** By its first bytes, since a browser plays only these, whatever the server called them. */
function mediaTypeOf(bytes: Buffer): string | undefined {
  const opening = bytes.toString('latin1', 0, 4);
  if (opening === 'RIFF') return 'audio/wav';
  return opening.startsWith('ID3') || bytes.readUInt16BE() >> 1 === 0xfffa >> 1 ? 'audio/mpeg' : undefined;
}

export function audioIn(prompts: readonly Prompt[]): Screen['audio'] {
  let roomBytes = MAX_AUDIO_BYTES;
  return prompts
    .flatMap(({ parts }) => parts)
    .flatMap((part) => {
      if (part.kind !== 'audio' || !part.audio || part.audio.bytes.length < 4) return [];
      const bytes = Buffer.from(part.audio.bytes);
      const type = mediaTypeOf(bytes);
      return type && (roomBytes -= bytes.length) >= 0 ? `data:${type};base64,${bytes.toString('base64')}` : [];
    });
}

export function sentencesOf(prompts: readonly Prompt[]): string[] {
  return prompts
    .slice(-MAX_PROMPTS)
    .map((prompt) => wordsOf([prompt]))
    .filter(Boolean);
}
