import { expect, it } from 'vitest';
import { synthesise } from '#libs/speech/voice';
import { Ear } from './ear.js';
import { SoundLibrary } from './library.js';
import { joinSamples } from './samples.js';
import { silence, TrialLine } from './trial-line.js';

function hear(library, speech) {
  const ear = new Ear(library);
  const audio = joinSamples([silence(300), speech, silence(800)]);
  for (const { samples } of new TrialLine({ noiseDb: -55 }, 1).frames(audio)) ear.hear(samples);
  return ear.segments;
}

it('learns a short word that sounds like the opening of a known sound', async () => {
  const sentence = await synthesise('Nine million people ride our railway');
  const start = sentence.findIndex((sample) => Math.abs(sample) > 400);
  const library = new SoundLibrary();
  hear(library, sentence);
  const [word] = hear(library, sentence.subarray(start, start + 350 * 8));
  expect([word.partial, library.size]).toEqual([undefined, 2]);
});
