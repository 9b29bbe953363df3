import { PowerSpectrum } from './fft.js';
import { STEP_SAMPLES, type Track } from './track.js';

/** Music is judged over 3 s, in which anyone speaking moves through a dozen syllables. */
export const MUSIC_STEPS = 300;

const spectrum = new PowerSpectrum(512);
const HOP_STEPS = 10;
const [LOWEST_BIN, HIGHEST_BIN] = [8, 160];

/** How far the quietest tenth of a stretch lies below its loudest tenth. Syllables leave deep dips. */
export function depthDb({ levels, spoiled }: Track, start: number, end: number): number {
  const sorted = Float32Array.from(levels.slice(start, end).filter((_, i) => !spoiled[start + i])).sort();
  return (sorted[Math.floor(0.9 * sorted.length)] ?? 0) - (sorted[Math.floor(0.1 * sorted.length)] ?? 0);
}

/** How much of the fine spectrum is still there 100 ms later, from 0 to 1. Notes hold; a voice's pitch glides. */
export function sustain({ samples }: Track, start: number, end: number): number {
  const earlier = new Float64Array(HIGHEST_BIN);
  let [kept, total] = [0, Number.MIN_VALUE];
  for (let step = start; step < end - HOP_STEPS / 2; step += HOP_STEPS) {
    const power = spectrum.of(samples, step * STEP_SAMPLES);
    for (let bin = LOWEST_BIN; bin < HIGHEST_BIN; bin++) {
      const size = Math.sqrt(power[bin]!);
      if (step > start) {
        kept += Math.min(size, earlier[bin]!);
        total += Math.max(size, earlier[bin]!);
      }
      earlier[bin] = size;
    }
  }
  return kept / total;
}

export function isMusic(track: Track, start: number, end: number): boolean {
  return depthDb(track, start, end) < 16 && sustain(track, start, end) > 0.42;
}

export function isSpeech(track: Track, start: number, end: number): boolean {
  return depthDb(track, start, end) > 18 && sustain(track, start, end) < 0.3;
}
