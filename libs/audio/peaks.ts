import { SAMPLE_RATE_HZ } from './samples.js';

/** A sine under a Hann window lies within two bins of its peak. */
const LOBE_BINS = 2;
/** Below this is mains hum. */
const LOWEST_HZ = 90;
/** The two tones of a telephone signal are within 10 dB of each other. */
const PARTNER_SHARE = 0.1;

export interface Peaks {
  /** The strongest peak, or the lower of two that are about as strong. */
  lowHz: number;
  highHz: number | undefined;
  /** The share of all power that is in the strongest peak, and in the two strongest. */
  single: number;
  double: number;
}

function lobe(spectrum: Float64Array, lowest: number, beside: number): { bin: number; power: number; centre: number } {
  let bin = lowest;
  for (let i = lowest, most = -1; i < spectrum.length - LOBE_BINS; i++) {
    if (spectrum[i]! > most && Math.abs(i - beside) > LOBE_BINS) most = spectrum[(bin = i)]!;
  }
  let power = 0;
  let moment = 0;
  for (let i = Math.max(lowest, bin - LOBE_BINS); i <= bin + LOBE_BINS; i++) {
    if (Math.abs(i - beside) <= LOBE_BINS) continue;
    power += spectrum[i]!;
    moment += spectrum[i]! * i;
  }
  return { bin, power, centre: power > 0 ? moment / power : bin };
}

export function findPeaks(spectrum: Float64Array): Peaks {
  const binHz = SAMPLE_RATE_HZ / 2 / spectrum.length;
  const lowest = Math.ceil(LOWEST_HZ / binHz);
  let total = Number.MIN_VALUE;
  for (let i = lowest; i < spectrum.length; i++) total += spectrum[i]!;
  const first = lobe(spectrum, lowest, -spectrum.length);
  const second = lobe(spectrum, lowest, first.bin);
  const paired = second.power > PARTNER_SHARE * first.power;
  return {
    lowHz: binHz * (paired ? Math.min(first.centre, second.centre) : first.centre),
    highHz: paired ? binHz * Math.max(first.centre, second.centre) : undefined,
    single: first.power / total,
    double: (first.power + second.power) / total,
  };
}
