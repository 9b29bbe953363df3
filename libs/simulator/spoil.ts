import { meanSquare } from '#libs/audio/holes';
import { SAMPLES_PER_MS, toSample } from '#libs/audio/samples';
import type { PlaybackFaults } from './ivr.js';

/** Clipping flattens all that is above this share of the peak, as 16 dB too much gain would. */
const CLIP_SHARE = 0.16;
/** Longer than a packet, so that it cannot pass for one that was never sent. */
const DROPOUT_SAMPLES = 30 * SAMPLES_PER_MS;
const EDGE_SAMPLES = 2 * SAMPLES_PER_MS;

/** Speech as a faulty player would play it. The samples given are left as they are. */
export function spoil(samples: Int16Array, { gainDb = 0, clipped = false, dropouts = 0 }: PlaybackFaults): Int16Array {
  if (gainDb === 0 && !clipped && dropouts === 0) return samples;
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  const gain = 10 ** (gainDb / 20);
  const spoiled = samples.map((sample) =>
    toSample(gain * (clipped ? Math.max(-peak, Math.min(peak, sample / CLIP_SHARE)) : sample)),
  );
  const stretch = Math.floor(samples.length / dropouts);
  for (let count = 0; count < dropouts; count++) dropOut(spoiled.subarray(count * stretch, (count + 1) * stretch));
  return spoiled;
}

/** A hole is heard only inside a word, so it goes where both of its edges are loudest. */
function dropOut(samples: Int16Array): void {
  let best = { start: 0, power: 0 };
  for (let start = EDGE_SAMPLES; start + DROPOUT_SAMPLES < samples.length; start += EDGE_SAMPLES) {
    const end = start + DROPOUT_SAMPLES;
    const power = Math.min(
      meanSquare(samples, start - EDGE_SAMPLES, start),
      meanSquare(samples, end, end + EDGE_SAMPLES),
    );
    if (power > best.power) best = { start, power };
  }
  samples.fill(0, best.start, best.start + DROPOUT_SAMPLES);
}
