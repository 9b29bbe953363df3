import { expect, test } from 'vitest';
import { Lateness } from './lateness.js';

test('each reader learns once of every packet that the other thread counted since it began', () => {
  const counting = new Lateness();
  counting.count(3);
  const read = new Lateness(counting.memory).reader();
  for (const lateMs of [0.2, 0.9, 9.5, 60_000]) counting.count(lateMs);
  expect(read()).toEqual([
    [1, 2],
    [10, 1],
    [1001, 1],
  ]);
  expect(read()).toEqual([]);
});
