import { FULL_SCALE } from './samples.js';

/** Hann-windowed power spectra of one size, which must be a power of two. Nothing is allocated per spectrum. */
export class PowerSpectrum {
  private readonly half: number;
  private readonly window: Float64Array;
  private readonly cos: Float64Array;
  private readonly sin: Float64Array;
  private readonly reversed: Uint16Array;
  private readonly re: Float64Array;
  private readonly im: Float64Array;
  private readonly power: Float64Array;

  constructor(readonly size: number) {
    const half = (this.half = size / 2);
    const angle = (i: number): number => (2 * Math.PI * i) / size;
    // Scaled so that the bins add up to the mean square, with full scale as 1. The mean square of Hann is 3/8.
    const scale = Math.sqrt(16 / 3) / size / FULL_SCALE;
    this.window = Float64Array.from({ length: size }, (_, i) => scale * (0.5 - 0.5 * Math.cos(angle(i))));
    this.cos = Float64Array.from({ length: half }, (_, i) => Math.cos(angle(i)));
    this.sin = Float64Array.from({ length: half }, (_, i) => -Math.sin(angle(i)));
    this.reversed = new Uint16Array(half);
    for (let i = 1; i < half; i++) this.reversed[i] = (this.reversed[i >> 1]! >> 1) | (i & 1 ? half >> 1 : 0);
    this.re = new Float64Array(half);
    this.im = new Float64Array(half);
    this.power = new Float64Array(half);
  }

  /** The spectrum of `size` samples from `at`, with no DC. It is overwritten by the next one. */
  of(samples: Int16Array, at: number): Float64Array {
    const { half, re, im, cos, sin, window, reversed, power } = this;
    // Real input takes a complex transform of half the size: even samples as real parts, odd ones as imaginary.
    for (let i = 0; i < half; i++) {
      re[reversed[i]!] = samples[at + 2 * i]! * window[2 * i]!;
      im[reversed[i]!] = samples[at + 2 * i + 1]! * window[2 * i + 1]!;
    }
    this.transform();
    for (let k = 1; k < half; k++) {
      const oddRe = (im[k]! + im[half - k]!) / 2;
      const oddIm = (re[half - k]! - re[k]!) / 2;
      const x = (re[k]! + re[half - k]!) / 2 + cos[k]! * oddRe - sin[k]! * oddIm;
      const y = (im[k]! - im[half - k]!) / 2 + cos[k]! * oddIm + sin[k]! * oddRe;
      power[k] = x * x + y * y;
    }
    return power;
  }

  private transform(): void {
    const { half, re, im, cos, sin } = this;
    for (let span = 1, stride = half; span < half; span *= 2, stride >>= 1) {
      for (let k = 0; k < span; k++) {
        const c = cos[k * stride]!;
        const s = sin[k * stride]!;
        for (let a = k; a < half; a += 2 * span) {
          const b = a + span;
          const x = re[b]! * c - im[b]! * s;
          const y = re[b]! * s + im[b]! * c;
          re[b] = re[a]! - x;
          im[b] = im[a]! - y;
          re[a] = re[a]! + x;
          im[a] = im[a]! + y;
        }
      }
    }
  }
}
