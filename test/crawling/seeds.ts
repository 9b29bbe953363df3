import { randomIvr } from '../ivrs/random-ivr.js';
import { crawlVirtually, type VirtualCrawlOptions } from './virtual-crawl.js';

/** The seeds from 1 to `count`, or those that `SEEDS=first-last` names. */
export function seeds(count: number): number[] {
  const [first = 1, last = first] = process.env.SEEDS?.split('-').map(Number) ?? [1, count];
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

export async function crawlRandomIvr(seed: number, options: VirtualCrawlOptions = {}) {
  const truth = randomIvr(seed);
  const settings = { allowChanges: true };
  return { truth, ...(await crawlVirtually(truth.ivr, { seed, answers: truth.answers, settings, ...options })) };
}
