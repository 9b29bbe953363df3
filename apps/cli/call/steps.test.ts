import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isEmergencyNumber } from '#libs/line/emergency';
import { UserError } from '#libs/platform/user-error';
import { stepsOf } from './steps.js';

const read = (text: string) => stepsOf(text, { 'account number': '73914', short: '11' }, '--keys');

describe('--keys', () => {
  it('are entries, answers and waits', () => {
    expect(read(' 2, 1.5s {Account Number}# 250ms *')).toEqual([
      { is: 'entry', keys: '2', shown: '2', isSecret: false },
      { is: 'wait', ms: 1500 },
      { is: 'entry', keys: '73914#', shown: '{Account Number}#', isSecret: true },
      { is: 'wait', ms: 250 },
      { is: 'entry', keys: '*', shown: '*', isSecret: false },
    ]);
  });

  it.each([
    ['1 911', 'step 2: that could be an emergency number'],
    ['9{short}', 'emergency'],
    ['5000#112', 'emergency'],
    ['{pin}', 'There are: {account number}, {short}'],
    ['{constructor}', 'no such answer'],
    ['1 73914x', 'step 2: expected keys'],
    ['{73914', 'expected keys'],
    ['9999s', 'an hour at most'],
    ['1 '.repeat(1001), 'over 2000 characters'],
  ])('refuse %.20s, without quoting it', (text, message) => {
    expect(() => read(text)).toThrow(message);
    expect(() => read(text)).not.toThrow('73914');
  });

  it('are safe keys or a clear error, whatever is typed', () => {
    const unit = fc.constantFrom('9', '1', '0', '#', '*', ' ', ',', 's', '.', '{', '}', '{short}', '\n');
    const property = fc.property(fc.oneof(fc.string({ unit }), fc.string({ unit: 'binary' })), (text) => {
      try {
        return read(text).every((step) =>
          step.is === 'wait' ? step.ms >= 0 : /^[\d*#]+$/.test(step.keys) && !isEmergencyNumber(step.keys),
        );
      } catch (error) {
        return error instanceof UserError;
      }
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});
