import { describe, expect, it } from 'vitest';
import { compare } from '#libs/map/comparison';
import { randomIvr } from '../ivrs/random-ivr.js';
import { seeds } from './seeds.js';
import { farewell, menu, shop, shopWith } from './sketch.js';
import { crawlVirtually } from './virtual-crawl.js';

const mapOf = async (ivr, options?) => (await crawlVirtually(ivr, options)).map;
const named = (changes) => changes.map(({ type, path }) => `${type} at ${path.join(' ')}`);

describe('two maps', async () => {
  const broken = await mapOf(shopWith({ kind: 'silence' }));
  const mended = await mapOf(shopWith(farewell('Roses are half price.')));

  it('show a fault as new, and then as gone', () => {
    expect(named(compare(mended, broken).newFindings)).toEqual(['dead-end at 3']);
    expect(compare(broken, mended)).toMatchObject({ newFindings: [], goneFindings: [{ type: 'dead-end' }] });
  });

  it('show no fault as gone if the later crawl stopped early', () => {
    expect(compare(broken, { ...mended, complete: false }).goneFindings).toEqual([]);
  });

  it('keep a fault as the same one when its menu moves to another key', async () => {
    const returns = { kind: 'silence' } as const;
    const main = menu({ 1: ['For opening hours', 'hours'], 5: ['For orders', 'orders'], 0: ['For an agent', 'agent'] });
    const { differences, ...findings } = compare(await mapOf(shop({ returns })), await mapOf(shop({ returns, main })));
    expect(named(differences)).toEqual(['option-moved at 5']);
    expect(findings).toEqual({ newFindings: [], goneFindings: [] });
  });

  it.each(seeds(12))('of random IVR %i, crawled twice, do not differ', async (seed) => {
    const { ivr, answers } = randomIvr(seed, { menus: 5 });
    const crawl = (concurrency) =>
      mapOf(ivr, { answers, seed: seed + concurrency, settings: { allowChanges: true, concurrency } });
    expect(compare(await crawl(1), await crawl(8))).toEqual({ differences: [], newFindings: [], goneFindings: [] });
  });
});
