import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isEmergencyNumber } from './emergency.js';

// prettier-ignore
test.each([
  '911', '112', '999', '000', '110', '119', '08', '9911', '0112', '91911', '0000', '9-1-1', '911#', '*67911',
  '+1911', '+44 999', '0044999', '+61000', '011 49 110', '９１１', '112;phone-context=+49',
  'sos', 'urn:service:sos', 'URN:service:sos.fire',
])('%s could reach an emergency service', (number) => {
  expect(isEmergencyNumber(number)).toBe(true);
});

// prettier-ignore
test.each([
  '100', '101', '109', '415', '500', '600', '1000', '5000', '9000', '9197', '1', '9', '0', '*', '12', '',
  '+14155550100', '+442079460999', '+911123456789', '4155550911', '48213#', 'sosa',
])('%s may be dialled', (number) => {
  expect(isEmergencyNumber(number)).toBe(false);
});

test('no punctuation disguises an emergency number', () => {
  const marks = fc.string({ unit: fc.constantFrom(' ', '-', '.', '(', ')', '/') });
  fc.assert(
    fc.property(marks, marks, marks, (a, b, c) => isEmergencyNumber(`${a}1${b}1${c}2`)),
    { seed: 1 },
  );
});
