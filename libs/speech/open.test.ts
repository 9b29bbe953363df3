import { existsSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { joinSamples } from '#libs/audio/samples';
import { decodeWav } from '#libs/audio/wav';
import { modelFolder } from './model/folder.js';
import { openRecogniser } from './open.js';
import type { Recogniser, Speech } from './recogniser.js';
import { synthesise } from './voice.js';
import { Vocabulary } from './whisper/vocabulary.js';

const SPANISH = '/usr/share/asterisk/sounds/es_MX_f_Allison/vm-delete.wav';
let recogniser: Recogniser;

// The recogniser yields to all other work, so on a busy machine it can be twenty times slower.
vi.setConfig({ testTimeout: 600_000 });

// The first run downloads the real base model.
beforeAll(async () => {
  recogniser = await openRecogniser();
  await recogniser.transcribe(await turnOf());
}, 900_000);
afterAll(() => recogniser.close());

async function turnOf(...parts: (string | Int16Array)[]): Promise<Speech> {
  const clips = await Promise.all(parts.map(async (part) => (typeof part === 'string' ? synthesise(part) : part)));
  let atMs = 0;
  const segments = clips.map((clip) => {
    const startMs = atMs;
    atMs += clip.length / 8 + 250;
    return { startMs, endMs: atMs - 250 };
  });
  const samples = joinSamples(clips.flatMap((clip) => [clip, new Int16Array(2000)]));
  return { samples, segments, languages: ['en', 'es', 'fr', 'de'] };
}

const plain = (text: string) => text.toLowerCase().replace(/\p{P}/gu, '');
const read = async (speech: Speech) => (await recogniser.transcribe(speech)).map(({ text }) => plain(text));

test('each segment gets its own words, however short, and ringing and silence get none', async () => {
  const ringing = Int16Array.from({ length: 16_000 }, (_, i) => 6000 * (Math.sin(0.3456 * i) + Math.sin(0.377 * i)));
  const speech = await turnOf(
    'For technical support,',
    'please',
    'press',
    '1',
    ringing,
    new Int16Array(8000),
    'Thank you for calling.',
  );
  expect(await read(speech)).toEqual([
    'for technical support',
    'please',
    'press',
    '1',
    '',
    '',
    'thank you for calling',
  ]);
});

test('a turn longer than the window, which repeats itself, loses no sentence', async () => {
  const sentences = Array<string>(10).fill('Your call is very important to us.');
  const speech = await turnOf(...sentences, 'To leave a message, press 5.');
  expect(speech.samples.length / 8000).toBeGreaterThan(30);
  expect(await read(speech)).toEqual([...sentences.map(plain), 'to leave a message press 5']);
  const written = `${sentences.join(' ')} To leave a message, press 5.`;
  expect(await recogniser.couldBe(speech, written.replace('5', 'fire'), [written, written.replace('5', '2')])).toEqual([
    true,
    false,
  ]);
});

test('a misheard key could be the one that was said, and not another', async () => {
  const speech = await turnOf('For technical support, press 3.');
  const pressing = (key: string) => `For technical support, press ${key}.`;
  expect(await recogniser.couldBe(speech, pressing('free'), ['3', '7', '*'].map(pressing))).toEqual([
    true,
    false,
    false,
  ]);
});

test.skipIf(!existsSync(SPANISH) && !process.env.CI)(
  'a language choice comes back in each of its languages',
  async () => {
    expect(
      await recogniser.transcribe(await turnOf('For English, press 1.', decodeWav(readFileSync(SPANISH)))),
    ).toEqual([
      { language: 'en', text: expect.stringMatching(/^For English,? press 1/) },
      { language: 'es', text: expect.stringContaining('para borrar') },
    ]);
  },
);

test('a language that the model does not know is named', async () => {
  await expect(recogniser.transcribe({ ...(await turnOf('Hello.')), languages: ['xx'] })).rejects.toThrow(
    /language xx/,
  );
});

test('any text survives the vocabulary', async () => {
  const vocabulary = new Vocabulary(await modelFolder('base'));
  const property = fc.property(
    fc.string({ unit: 'grapheme' }),
    (text) => vocabulary.decode(vocabulary.encode(text)) === text,
  );
  fc.assert(property, { seed: 1 });
  expect(vocabulary.encode(' Phone menu.')).toHaveLength(3);
});
