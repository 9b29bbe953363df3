import { expect, test } from 'vitest';
import { SoundLibrary } from '#libs/audio/library';
import { AudioTranscriber } from '#libs/script/audio-transcriber';

/** A new call's hearing of some sounds. */
const heard = (...sounds: string[]) => ({
  segments: sounds.map((sound, at) => ({
    kind: 'speech',
    startMs: at * 1000,
    endMs: at * 1000 + 500,
    sounds: [sound],
  })),
  recording: () => new Int16Array(80_000),
});

/** The recogniser numbers its readings, and says yes from its second question on. */
function transcriber() {
  let [readings, questions] = [0, 0];
  const recogniser = {
    transcribe: async ({ segments }) => Array(segments.length).fill({ text: `reading ${++readings}` }),
    couldBe: async () => [++questions === 2],
  };
  return new AudioTranscriber(recogniser, new SoundLibrary(), ['en']);
}

test('calls that hear the same sounds share one reading, unless one asks afresh', async () => {
  const words = transcriber();
  expect(await Promise.all([words.read(heard('a')), words.read(heard('a'))])).toEqual([['reading 1'], ['reading 1']]);
  expect(await words.read(heard('a'), true)).toEqual(['reading 2']);
});

test('a sound that turns up in other company does not change the words of its first', async () => {
  const words = transcriber();
  await words.read(heard('a', 'b'));
  expect(await words.read(heard('b', 'c'))).toEqual(['reading 2', 'reading 2']);
  expect(await words.read(heard('a', 'b'))).toEqual(['reading 1', 'reading 1']);
});

test('a second reading is remembered, until a call asks afresh', async () => {
  const words = transcriber();
  const answers = [];
  for (const afresh of [false, false, true, false])
    answers.push(...(await words.couldBe(heard('a'), 'free', ['3'], afresh)));
  expect(answers).toEqual([false, false, true, true]);
});
