import { join } from 'node:path';
import { z } from 'zod';
import { SpeechError } from '../error.js';
import { readJson } from './config.js';

/** How GPT-2 cuts text up before it merges bytes. */
const PIECES = /'(?:[sdmt]|ll|ve|re)| ?\p{L}+| ?\p{N}+| ?[^\s\p{L}\p{N}]+|\s+(?!\S)|\s+/gu;

/** vocab.json spells a printable byte as itself, and the others as the characters from U+0100 on. */
const BYTES = [...Array(256).keys()];
const UNPRINTABLE = BYTES.filter((byte) => byte <= 0x20 || (byte >= 0x7f && byte <= 0xa0) || byte === 0xad);
const LETTERS = BYTES.map((byte) =>
  String.fromCharCode(UNPRINTABLE.includes(byte) ? 256 + UNPRINTABLE.indexOf(byte) : byte),
);
const BYTE_OF_LETTER = new Map(LETTERS.map((letter, byte) => [letter, byte]));

/** Whisper's byte-pair encoding. A token's number is also its rank among the merges. */
export class Vocabulary {
  private readonly spellings: string[] = [];
  private readonly tokens = new Map<string, number>();

  constructor(folder: string) {
    const path = join(folder, 'vocab.json');
    for (const [spelling, token] of Object.entries(readJson(path, z.looseObject({})))) {
      if (typeof token !== 'number') continue;
      this.tokens.set(spelling, token);
      this.spellings[token] = spelling;
    }
    if (!LETTERS.every((letter) => this.tokens.has(letter))) {
      throw new SpeechError(`Cannot use ${path}: it lacks tokens for single bytes. Is it Whisper's vocabulary?`);
    }
  }

  encode(text: string): number[] {
    return (text.match(PIECES) ?? []).flatMap((piece) =>
      this.merge(Array.from(Buffer.from(piece), (byte) => LETTERS[byte]!)),
    );
  }

  decode(tokens: readonly number[]): string {
    const letters = tokens.map((token) => this.spellings[token] ?? '').join('');
    return Buffer.from(Array.from(letters, (letter) => BYTE_OF_LETTER.get(letter) ?? 0x20)).toString();
  }

  private merge(parts: string[]): number[] {
    for (;;) {
      const ranks = parts.slice(1).map((part, index) => this.tokens.get(parts[index]! + part) ?? Infinity);
      const best = Math.min(...ranks);
      if (best === Infinity) return parts.map((part) => this.tokens.get(part)!);
      parts.splice(ranks.indexOf(best), 2, this.spellings[best]!);
    }
  }
}
