import { describe, expect, it } from 'vitest';
import { differences } from '#libs/map/diff';
import { drawMap } from '#libs/map/draw';
import { Survey } from '#libs/map/survey';
import { judge } from '../ivrs/judge.js';
import { PRACTICE_TRUTH } from '../ivrs/practice.js';
import { randomIvr } from '../ivrs/random-ivr.js';
import { alarms, farewell, menu, message, shop, shopWith } from './sketch.js';
import { crawlVirtually } from './virtual-crawl.js';

describe('checking an IVR against its map', async () => {
  const first = await crawlVirtually(shop());
  const check = (ivr) => crawlVirtually(ivr, { settings: { baseline: first.map }, seed: 2 });

  it('finds no change in an unchanged one, for under half the call time', async () => {
    const { map } = await check(shop());
    expect(alarms(map)).toEqual([]);
    expect(judge(map, { ivr: shop(), answers: {}, expected: [] })).toEqual([]);
    expect(map.cost.callSeconds).toBeLessThan(first.map.cost.callSeconds / 2);
  });

  it('reports the faults that are still there', async () => {
    const baseline = (await crawlVirtually(PRACTICE_TRUTH.ivr)).map;
    const { map } = await crawlVirtually(PRACTICE_TRUTH.ivr, { settings: { baseline } });
    expect(judge(map, PRACTICE_TRUTH)).toEqual([]);
    expect(alarms(map).toSorted()).toEqual(alarms(baseline).toSorted());
  });

  it('does not report a fault that was mended', async () => {
    const baseline = (await crawlVirtually(shopWith({ kind: 'silence' }))).map;
    const { map } = await crawlVirtually(shopWith(farewell('Roses are half price.')), { settings: { baseline } });
    expect(alarms(map)).toEqual(['route-changed at 3']);
  });

  it.each([
    [
      'a changed word',
      shop({ hours: message('We are open every day until midnight.', 'main') }),
      ['prompt-changed at 1'],
    ],
    [
      'a moved key',
      shop({
        orders: menu({ 1: ['For deliveries', 'deliveries'], 4: ['For returns', 'returns'], 9: ['To go back', 'main'] }),
      }),
      ['option-moved at 2 4'],
    ],
    ['a new option', shopWith(farewell('Roses are half price.')), ['option-added at 3']],
    [
      'a removed option',
      shop({ orders: menu({ 1: ['For deliveries', 'deliveries'], 9: ['To go back', 'main'] }) }),
      ['option-removed at 2 2'],
    ],
    ['a new fault', shop({ returns: { kind: 'silence' } }), ['dead-end at 2 2', 'route-changed at 2 2']],
  ])('finds %s', async (_, ivr, found) => {
    expect(alarms((await check(ivr)).map)).toEqual(found);
  });

  it.each(Array.from({ length: 12 }, (_, index) => index + 1))('finds no change in random IVR %i', async (seed) => {
    const truth = randomIvr(seed, { menus: 5 });
    const crawl = (baseline?) =>
      crawlVirtually(truth.ivr, {
        answers: truth.answers,
        seed: baseline ? seed + 100 : seed,
        settings: { allowChanges: true, baseline },
      });
    const before = (await crawl()).map;
    const { map } = await crawl(before);
    expect(differences(before, map)).toEqual([]);
    expect(judge(map, truth)).toEqual([]);
  });
});

describe('a stored crawl', () => {
  it('gives the same map again, with no call', async () => {
    const { map, facts, settings } = await crawlVirtually(PRACTICE_TRUTH.ivr);
    expect(drawMap(Survey.rebuild(settings, JSON.parse(JSON.stringify(facts)))).map).toEqual(map);
  });

  it('takes the words of a later transcription', async () => {
    const { facts, settings } = await crawlVirtually(shop());
    const better = facts.flatMap((fact) =>
      fact.type === 'words' ? { ...fact, text: fact.text.replace('sunset', 'dusk'), edition: 1 } : [],
    );
    const { map } = drawMap(Survey.rebuild(settings, [...facts, ...better]));
    expect(map.nodes.map(({ transcript }) => transcript).join(' ')).toContain('We are open every day until dusk.');
  });
});
