import { build, type Histogram } from 'hdr-histogram-js';
import type { Cause, Figures, Spread } from '../report.js';
import { type Measure, MEASURES } from '../wording.js';

/** A histogram holds whole numbers, of which more is worse. */
interface Scale {
  pack(value: number): number;
  unpack(packed: number): number;
}

const BEST_MOS = 450;
const per = (parts: number): Scale => ({ pack: (value) => parts * value, unpack: (packed) => packed / parts });
const SCALES: Record<Measure, Scale> = {
  answerMs: per(1),
  firstAudioMs: per(1),
  responseMs: per(1),
  lossPercent: per(100),
  jitterMs: per(10),
  mos: { pack: (mos) => BEST_MOS - 100 * mos, unpack: (packed) => (BEST_MOS - packed) / 100 },
};

/** Good to 1%, in a few kilobytes. */
export const newHistogram = (): Histogram => build({ numberOfSignificantValueDigits: 2, bitBucketSize: 64 });

export function spreadOf(histogram: Histogram, scale = per(1)): Spread | undefined {
  if (histogram.totalCount === 0) return undefined;
  const at = (percentile: number): number => scale.unpack(histogram.getValueAtPercentile(percentile));
  return { count: histogram.totalCount, p50: at(50), p95: at(95), p99: at(99), worst: at(100) };
}

function addTo<Key extends string>(counts: Partial<Record<Key, number>>, more: Partial<Record<Key, number>>): void {
  for (const key of Object.keys(more) as Key[]) counts[key] = (counts[key] ?? 0) + (more[key] ?? 0);
}

/** The figures of some calls. Two of these merge into what one would have counted. */
export class Counts {
  readonly calls = { attempts: 0, answered: 0, failed: 0, unjudged: 0 };
  /** The most calls at once. */
  peak = 0;
  private readonly causes: Figures['causes'] = {};
  private readonly statuses: Figures['statuses'] = {};
  private readonly histograms = new Map<Measure, Histogram>();

  fail(cause: Cause, status: number | undefined): void {
    this.calls.failed++;
    addTo(this.causes, { [cause]: 1 });
    if (status !== undefined) addTo(this.statuses, { [status]: 1 });
  }

  measure(name: Measure, value: number): void {
    this.histogram(name).recordValue(Math.max(0, Math.round(SCALES[name].pack(value))));
  }

  merge(other: Counts): void {
    addTo(this.calls, other.calls);
    addTo(this.causes, other.causes);
    addTo(this.statuses, other.statuses);
    this.peak = Math.max(this.peak, other.peak);
    for (const [name, histogram] of other.histograms) this.histogram(name).add(histogram);
  }

  figures(): Figures {
    const figures: Figures = { ...this.calls, causes: { ...this.causes }, statuses: { ...this.statuses } };
    for (const name of MEASURES) {
      const histogram = this.histograms.get(name);
      if (histogram) figures[name] = spreadOf(histogram, SCALES[name]);
    }
    return figures;
  }

  private histogram(name: Measure): Histogram {
    const histogram = this.histograms.get(name) ?? newHistogram();
    this.histograms.set(name, histogram);
    return histogram;
  }
}

/** Counts along an axis from 0, in at most so many bins. To go further, neighbours merge, so memory stays flat. */
export class Bins {
  width = 1;
  private bins = new Map<number, Counts>();

  constructor(private readonly most: number) {}

  at(place: number): Counts {
    while (place >= this.most * this.width) this.halve();
    return this.bin(Math.floor(Math.max(0, place) / this.width));
  }

  /** Those that have been used, in order. */
  all(): { from: number; counts: Counts }[] {
    return [...this.bins].sort((a, b) => a[0] - b[0]).map(([index, counts]) => ({ from: index * this.width, counts }));
  }

  private bin(index: number): Counts {
    const counts = this.bins.get(index) ?? new Counts();
    this.bins.set(index, counts);
    return counts;
  }

  private halve(): void {
    const old = this.bins;
    this.bins = new Map();
    this.width *= 2;
    for (const [index, counts] of old) this.bin(index >> 1).merge(counts);
  }
}
