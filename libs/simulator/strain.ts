import { joinSamples, SAMPLES_PER_MS } from '#libs/audio/samples';
import { spoil } from './spoil.js';

/** Limits to plant, in calls at once, for a load test to find. An IVR's `channels` plants the busy one. */
export interface Strain {
  /** With more calls than this, each sound starts late. */
  slowAbove?: number;
  /** With more calls than this, each sound has holes in it. */
  breaksAbove?: number;
}

const DELAY = new Int16Array(2000 * SAMPLES_PER_MS);
const SAMPLES_PER_HOLE = 250 * SAMPLES_PER_MS;

const broken = new WeakMap<Int16Array, Int16Array>();

/** A sound as an IVR with these limits plays it, while `calls` calls are open. */
export function strained(samples: Int16Array, calls: number, strain: Strain = {}): Int16Array {
  const { slowAbove = Infinity, breaksAbove = Infinity } = strain;
  if (calls > breaksAbove && !broken.has(samples)) {
    broken.set(samples, spoil(samples, { dropouts: Math.ceil(samples.length / SAMPLES_PER_HOLE) }));
  }
  const played = calls > breaksAbove ? broken.get(samples)! : samples;
  return calls > slowAbove ? joinSamples([DELAY, played]) : played;
}
