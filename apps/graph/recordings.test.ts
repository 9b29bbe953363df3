import { expect, it } from 'vitest';
import type { Fact } from '#libs/map/facts';
import { settingsSchema } from '#libs/map/settings';
import { Survey } from '#libs/map/survey';
import { recordingsOf } from './recordings.js';

const speech = (startMs: number, ...sounds: string[]) => ({
  kind: 'speech' as const,
  startMs,
  endMs: startMs + 900,
  sounds,
});
const segments = [speech(0, 'greeting'), speech(1000, 'read-back'), speech(2000, 'unread'), speech(3000)];
const facts: Fact[] = [
  { type: 'words', sound: 'greeting', text: 'Welcome.', language: 'en' },
  { type: 'words', sound: 'read-back', text: 'You entered {pin}.', language: 'en' },
  { type: 'walk', call: 'c1', goal: { place: 0, input: 'dial' } },
  {
    type: 'step',
    call: 'c1',
    index: 0,
    step: { action: { input: 'dial', atMs: 0, doneMs: 0 }, segments, untilMs: 4000, close: 'cut' },
  },
  { type: 'end', call: 'c1', ending: { by: 'us' }, durationMs: 5000, recorded: true },
];

function mutedFrom(answerNames: string[]) {
  const [clip] = recordingsOf(Survey.rebuild(settingsSchema.parse({ target: '', answerNames }), facts));
  return clip && 'mute' in clip && clip.mute.map(({ startMs }) => startMs);
}

it('silences an answer that is read back, and all that could be one', () => {
  expect(mutedFrom(['pin'])).toEqual([1000, 2000, 3000, 4000]);
});

it('silences nothing in a crawl with no answers', () => {
  expect(mutedFrom([])).toEqual([]);
});
