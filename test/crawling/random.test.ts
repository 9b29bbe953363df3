import { expect, it } from 'vitest';
import { judge } from '../ivrs/judge.js';
import { crawlRandomIvr, seeds } from './seeds.js';

it.each(seeds(300))('random IVR %i gives exactly its true graph and findings', async (seed) => {
  const { map, truth, bill } = await crawlRandomIvr(seed);
  expect(judge(map, truth)).toEqual([]);
  expect([map.complete, bill.open]).toEqual([true, 0]);
});
