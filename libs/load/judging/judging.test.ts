import { expect, test } from 'vitest';
import { firstOnset, type Level } from './capacity.js';
import { Bins, Counts } from './counts.js';

/** A hundred prompts at each level from 1 to 50. */
function levels(faultsAt: (level: number) => number): Map<number, Level> {
  const seen = (level: number) => ({
    setups: 100,
    prompts: 100,
    faults: { 'slow-prompt': faultsAt(level) },
    wasClean: true,
  });
  return new Map(Array.from({ length: 50 }, (_, at) => [at + 1, seen(at + 1)]));
}

test.each<[string, (level: number) => number, object | undefined]>([
  ['a cliff', (level) => (level > 30 ? 100 : 0), { served: 30, dependsOnLoad: true }],
  ['a cliff, after a stray fault', (level) => (level > 30 ? 60 : Number(level === 5)), { served: 30 }],
  ['a slope before a cliff', (level) => (level > 40 ? 90 : level > 20 ? 5 : 0), { served: 20 }],
  ['two faults at the top', (level) => (level === 50 ? 2 : 0), undefined],
  ['rare faults all over', (level) => Number(level % 4 === 0), undefined],
  ['as many faults at every load', () => 10, { dependsOnLoad: false }],
])('the onset of %s', (_, faultsAt, onset) => {
  expect(firstOnset(levels(faultsAt), 0.01)).toEqual(onset && expect.objectContaining(onset));
});

test('a long run keeps few bins, and they still add up to the whole', () => {
  const [bins, whole, merged] = [new Bins(8), new Counts(), new Counts()];
  for (let second = 1; second <= 1000; second++) {
    for (const counts of [bins.at(second), whole]) {
      counts.measure('answerMs', second);
      counts.measure('mos', second > 900 ? 3.1 : 4.41);
      counts.fail('busy', 486);
    }
  }
  for (const { counts } of bins.all()) merged.merge(counts);
  expect(bins.all()).toHaveLength(8);
  expect(merged.figures()).toEqual(whole.figures());
  expect(whole.figures().answerMs!.p95 / 950).toBeCloseTo(1, 1);
  expect(whole.figures().mos).toMatchObject({ p50: 4.41, p95: 3.1 });
});
