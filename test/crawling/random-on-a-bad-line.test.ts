import { expect, it } from 'vitest';
import { falseFindings } from '../ivrs/judge.js';
import { crawlRandomIvr, seeds } from './seeds.js';

it.each(seeds(300))('random IVR %i gives no false finding when keys are lost and misheard', async (seed) => {
  const { map, truth } = await crawlRandomIvr(seed, { keyLoss: 0.02, mishear: 0.02 });
  expect(map.nodes.length).toBeGreaterThan(2);
  expect(falseFindings(map, truth)).toEqual([]);
});
