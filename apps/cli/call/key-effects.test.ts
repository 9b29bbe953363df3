import { describe, expect, it } from 'vitest';
import type { Segment } from '#libs/line/line';
import { ignoredKeys } from './key-effects.js';

const MENU = ['For sales, press 1.', 'To hear this again, press 9.'];

/** Sentences last a second, a number is a pause in seconds, and a key is pressed. */
function verdict(script: (string | number)[], { transcribed = false, hungUpOn = false } = {}) {
  const [segments, presses]: [Segment[], { shown: string; atMs: number; doneMs: number }[]] = [[], []];
  let nowMs = 0;
  for (const part of script) {
    if (typeof part === 'number') nowMs += 1000 * part;
    else if (part.length === 1) presses.push({ shown: part, atMs: nowMs, doneMs: (nowMs += 80) });
    else segments.push({ kind: 'speech', startMs: nowMs, endMs: (nowMs += 1000), sounds: [part] });
  }
  const words = new Map(transcribed ? segments.map((segment) => [segment, segment.sounds[0]!]) : []);
  return ignoredKeys({ segments, presses, words, endMs: nowMs, hungUpOn });
}

describe('keys', () => {
  it.each([
    ['nothing follows', [...MENU, 2, '1', 8], 'silence'],
    ['the menu plays again after its timeout', ['Welcome.', ...MENU, 2, '1', 3, ...MENU, 2], 'timeout'],
    ['the menu plays again at once', [...MENU, 2, '1', 0.2, ...MENU, 2], 'repeat'],
    ['an unread apology comes before the menu', [...MENU, 2, '1', 3, 'Sorry.', ...MENU, 2], 'repeat'],
    ['another menu follows, however late', [...MENU, 2, '1', 4, 'For cars, press 2.', MENU[1]!, 2], undefined],
    ['a later key works', [...MENU, 2, '5', 8, '1', 0.2, 'Sales.', 2], undefined],
    ['the key cut into the prompt', [MENU[0]!, '1', 8], undefined],
    ['the call ended too soon to tell', [...MENU, 2, '1', 1], undefined],
  ])('when %s', (_, script, sign) => {
    expect(verdict(script)).toBe(sign);
  });

  it.each([
    ['1', ['We did not receive your selection.'], 'timeout'],
    ['5', ['That is not a valid choice.'], undefined],
    ['9', [], undefined],
  ])('are judged by the words, for %s and then %j', (key, lead, sign) => {
    expect(verdict([...MENU, 2, key, 3, ...lead, ...MENU, 2], { transcribed: true })).toBe(sign);
  });

  it('are not taken to work because the IVR gives up with a goodbye', () => {
    expect(verdict([...MENU, 2, '1', 3, ...MENU, 2, '2', 3, 'Goodbye.'], { hungUpOn: true })).toBe('timeout');
  });
});
