import fc from 'fast-check';
import { expect, it } from 'vitest';
import { rangeOf } from './range.js';

it.each([
  ['bytes=0-9', { first: 0, last: 9 }],
  ['bytes=90-', { first: 90, last: 99 }],
  ['bytes=90-500', { first: 90, last: 99 }],
  ['bytes=-10', { first: 90, last: 99 }],
  ['bytes=-500', { first: 0, last: 99 }],
  ['bytes=100-', 'unsatisfiable'],
  ['bytes=-0', 'unsatisfiable'],
  ['bytes=9-0', undefined],
  ['bytes=0-1,5-6', undefined],
  ['bytes=-', undefined],
  [undefined, undefined],
])('%s of 100 bytes is %j', (header, range) => {
  expect(rangeOf(header, 100)).toEqual(range);
});

it('no header names a byte outside the file', () => {
  const headers = fc.oneof(fc.string(), fc.stringMatching(/^bytes=\d{0,3}-\d{0,25}$/));
  const isInside = (header: string, size: number) => {
    const range = rangeOf(header, size);
    return typeof range !== 'object' || (range.first >= 0 && range.first <= range.last && range.last < size);
  };
  fc.assert(fc.property(headers, fc.nat(1000), isInside), { seed: 1, numRuns: 500 });
});
