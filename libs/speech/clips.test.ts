import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkSpeech, clipsOf, joinClips, msOf, spokenMs, WINDOW_MS, windowsOf } from './clips.js';

test('a turn of any length is read in windows that fit, and none of its speech is lost', () => {
  const part = fc.record({
    pauseMs: fc.nat(3000),
    ms: fc.oneof(fc.integer({ min: 1, max: 4000 }), fc.integer({ min: 1, max: 70_000 })),
  });
  const property = fc.property(fc.array(part, { maxLength: 8 }), (parts) => {
    let endMs = 0;
    const segments = parts.map(({ pauseMs, ms }) => ({ startMs: endMs + pauseMs, endMs: (endMs += pauseMs + ms) }));
    const windows = windowsOf(clipsOf({ samples: new Int16Array(endMs * 8), segments, languages: [] }));
    for (const window of windows) expect(msOf(joinClips(window).samples)).toBeLessThanOrEqual(WINDOW_MS);
    parts.forEach(({ ms }, index) => {
      expect(spokenMs(...windows.flat().filter(({ segment }) => segment === index))).toBeCloseTo(ms);
    });
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

test('segments that make no sense are refused', () => {
  const speech = { samples: new Int16Array(8000), languages: [] };
  expect(() => checkSpeech({ ...speech, segments: [{ startMs: 500, endMs: 100 }] })).toThrow(/Segment 0/);
  expect(() => checkSpeech({ ...speech, segments: [{ startMs: NaN, endMs: 100 }] })).toThrow(/Segment 0/);
});
