import { toSample } from './samples.js';

/** Zero crossings of the sinc on each side: with a Blackman window, 32 leave a transition band of 17% of Nyquist. */
const CROSSINGS = 32;
/** Puts the end of that transition at Nyquist, and keeps the telephone band whole. */
const CUTOFF = 0.92;
const POINTS_PER_CROSSING = 256;
const LOWEST_HZ = 1000;
const HIGHEST_HZ = 384_000;

const KERNEL = Float32Array.from({ length: CROSSINGS * POINTS_PER_CROSSING + 2 }, (_, point) => {
  const x = (Math.PI * point) / POINTS_PER_CROSSING;
  const window = 0.42 + 0.5 * Math.cos(x / CROSSINGS) + 0.08 * Math.cos((2 * x) / CROSSINGS);
  return point === 0 ? 1 : (window * Math.sin(x)) / x;
});

/** Changes the sample rate with a windowed sinc, so that nothing above the lower Nyquist frequency folds back. */
export function resample(samples: Int16Array, fromHz: number, toHz: number): Int16Array {
  for (const rateHz of [fromHz, toHz]) {
    if (!(rateHz >= LOWEST_HZ && rateHz <= HIGHEST_HZ)) {
      throw new RangeError(`A sample rate of ${rateHz} Hz is not supported. Use ${LOWEST_HZ} to ${HIGHEST_HZ} Hz.`);
    }
  }
  if (fromHz === toHz) return samples.slice();
  const crossingsPerSample = CUTOFF * Math.min(1, toHz / fromHz);
  const reach = CROSSINGS / crossingsPerSample;
  const output = new Int16Array(Math.round((samples.length * toHz) / fromHz));
  for (let i = 0; i < output.length; i++) {
    const centre = (i * fromHz) / toHz;
    const last = Math.min(samples.length - 1, Math.floor(centre + reach));
    let sum = 0;
    for (let j = Math.max(0, Math.ceil(centre - reach)); j <= last; j++) {
      const position = Math.abs(j - centre) * crossingsPerSample * POINTS_PER_CROSSING;
      const point = position | 0;
      sum += samples[j]! * (KERNEL[point]! + (position - point) * (KERNEL[point + 1]! - KERNEL[point]!));
    }
    output[i] = toSample(sum * crossingsPerSample);
  }
  return output;
}
