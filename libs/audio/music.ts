import { PowerSpectrum } from './fft.js';
import { STEP_SAMPLES, type Track } from './track.js';

/** Music is judged over 3 s, in which anyone speaking moves through a dozen syllables. */
export const MUSIC_STEPS = 300;

const spectrum = new PowerSpectrum(1024);
const HOP_STEPS = 10;
/** 125 to 2500 Hz, where notes and harmonics are distinct. */
const LOWEST_BIN = 16;
const HIGHEST_BIN = 320;
const TELEPHONE_BINS = 410;
/** A syllable ends with a fall of 10 dB within 60 ms. Notes die away more slowly. */
const FALL_DB = 10;
const FALL_STEPS = 6;

// The limits below lie beyond all of Asterisk's English, Spanish and French prompts and Flite's voices, also in noise
// and over a music bed. The more a sound falls like speech, the more it must sustain to be music.
const MUSIC_SUSTAIN = 0.67;
const SUSTAIN_PER_FALLS = 0.8;
/** Percussion sustains little, but a whole window of it may have no fall at all. */
const UNBROKEN_SUSTAIN = 0.55;
const SPEECH_FALLS = 0.08;
const SPEECH_SUSTAIN = 0.45;

/** The share of steps at which the level is about to fall like the end of a syllable. */
function falls({ levels, spoiled }: Track, start: number, end: number): number {
  let count = 0;
  for (let step = start; step < end; step++) {
    if (!spoiled[step + FALL_STEPS] && levels[step]! - levels[step + FALL_STEPS]! > FALL_DB) count++;
  }
  return count / (end - start);
}

/** How alike the fine spectrum is 100 ms later, whatever its level, from 0 to 1. Notes hold; a voice glides. */
function sustain({ samples, noise }: Track, start: number, end: number): number {
  // Noise is like itself too, so it is taken off first.
  const noiseSize = 2 * Math.sqrt(10 ** (noise.levelDb / 10) / TELEPHONE_BINS);
  const earlier = new Float64Array(HIGHEST_BIN);
  let [likeness, pairs, earlierPower] = [0, 0, 0];
  for (let step = start; step < end - HOP_STEPS; step += HOP_STEPS) {
    const powers = spectrum.of(samples, step * STEP_SAMPLES);
    let [product, power] = [0, 0];
    for (let bin = LOWEST_BIN; bin < HIGHEST_BIN; bin++) {
      const size = Math.max(0, Math.sqrt(powers[bin]!) - noiseSize);
      product += size * earlier[bin]!;
      power += size * size;
      earlier[bin] = size;
    }
    if (power * earlierPower > 0) {
      likeness += product / Math.sqrt(power * earlierPower);
      pairs++;
    }
    earlierPower = power;
  }
  return likeness / Math.max(1, pairs);
}

export function isMusic(track: Track, start: number, end: number): boolean {
  const share = falls(track, start, end);
  return sustain(track, start, end) > (share === 0 ? UNBROKEN_SUSTAIN : MUSIC_SUSTAIN + SUSTAIN_PER_FALLS * share);
}

/** Much lies between this and `isMusic`, and stays what it was taken for. */
export function isSpeech(track: Track, start: number, end: number): boolean {
  const share = falls(track, start, end);
  return share > SPEECH_FALLS && sustain(track, start, end) < SPEECH_SUSTAIN + share;
}
