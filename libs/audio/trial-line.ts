import { decodeALaw, decodeMuLaw, encodeALaw, encodeMuLaw } from './g711.js';
import { FRAME_SAMPLES, FULL_SCALE, SAMPLES_PER_MS, toSample } from './samples.js';

export interface Impairments {
  /** White noise, in dBFS. */
  noiseDb?: number;
  gainDb?: number;
  /** The share of packets lost. */
  loss?: number;
  aLaw?: boolean;
}

/** Does to audio what a telephone line does, repeatably, so that the ear can be tested and measured. */
export class TrialLine {
  constructor(
    private readonly impairments: Impairments,
    private seed: number,
  ) {}

  /** From 0 up to 1, by a linear congruential generator. */
  random(): number {
    this.seed = (Math.imul(this.seed, 1664525) + 1013904223) >>> 0;
    return this.seed / 2 ** 32;
  }

  /** The last frame is filled up with silence. */
  *frames(audio: Int16Array): Generator<{ samples: Int16Array; lost: boolean }> {
    const { noiseDb = -Infinity, gainDb = 0, loss = 0, aLaw = false } = this.impairments;
    const gain = 10 ** (gainDb / 20);
    // The sum of three uniform numbers is near enough to normal, and deviates by a half.
    const noise = 2 * FULL_SCALE * 10 ** (noiseDb / 20);
    for (let at = 0; at < audio.length; at += FRAME_SAMPLES) {
      const sent = new Int16Array(FRAME_SAMPLES);
      for (let i = 0; i < FRAME_SAMPLES; i++) {
        sent[i] = toSample(gain * (audio[at + i] ?? 0) + noise * (this.random() + this.random() + this.random() - 1.5));
      }
      const samples = aLaw ? decodeALaw(encodeALaw(sent)) : decodeMuLaw(encodeMuLaw(sent));
      yield { samples, lost: this.random() < loss };
    }
  }
}

export function silence(ms: number): Int16Array {
  return new Int16Array(Math.round(ms * SAMPLES_PER_MS));
}
