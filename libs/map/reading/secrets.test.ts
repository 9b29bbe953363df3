import fc from 'fast-check';
import { expect, test } from 'vitest';
import { maskValues } from './secrets.js';

test.each([
  '48213',
  '48,213',
  '4-8-2-1-3',
  '4, 8, 2, 1, 3',
  'four eight two one three',
  'for ate to won three',
  'forty-eight thousand two hundred and thirteen',
  '48 thousand 213',
  'forty-eight twenty-one three',
  'cuarenta y ocho mil doscientos trece',
  'quarante-huit mille deux cent treize',
  'achtundvierzigtausendzweihundertdreizehn',
])('an answer read back as "%s" is hidden', (said) => {
  expect(maskValues([`You entered ${said}. Press 1.`], { account: '48213#' })).toEqual([
    'You entered {account}. Press 1.',
  ]);
});

test('an answer spread over segments leaves its name in the first', () => {
  expect(maskValues(['You entered four', 'eight, two', '13. Thanks.'], { account: '48213' })).toEqual([
    'You entered {account}',
    '',
    'Thanks.',
  ]);
});

test('"double", "oh" and lost leading zeros hide nothing from the mask', () => {
  expect(maskValues(['oh double seven one', 'is 771'], { pin: '0771' })).toEqual(['{pin}', 'is {pin}']);
});

test('an answer of letters is hidden when it is spelt out', () => {
  expect(maskValues(['Booking A-B-C-1-2 is ready.'], { booking: 'abc12' })).toEqual(['Booking {booking} is ready.']);
});

test('short answers and other numbers are left', () => {
  const texts = ['Press 12, or dial 48214.'];
  expect(maskValues(texts, { floor: '12#', account: '48213' })).toEqual(texts);
});

test('no digits of an answer survive, however they are cut up', () => {
  const names = 'zero one two three four five six seven eight nine'.split(' ');
  const digit = fc.tuple(fc.nat(9), fc.boolean(), fc.constantFrom(' ', '-', ', ', '. ', '|'));
  const property = fc.property(fc.array(digit, { minLength: 3, maxLength: 16 }), fc.string(), (digits, noise) => {
    const said = digits.map(([value, spelt, mark]) => `${spelt ? names[value] : value}${mark}`).join('');
    const texts = [noise, ...`It is ${said}thanks`.split('|')];
    const masked = maskValues(texts, { x: digits.map(([value]) => value).join('') });
    expect(masked).toHaveLength(texts.length);
    expect(masked.slice(1).join(' ')).toMatch(/^It is \{x\}\W*thanks$/);
  });
  fc.assert(property, { seed: 22, numRuns: 300 });
});
