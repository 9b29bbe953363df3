import { expect, test } from 'vitest';
import { SpeechError } from './error.js';
import { synthesise } from './voice.js';

test('a sentence is spoken at 8 kHz and peaks at -6 dB, differently by each voice', async () => {
  const [rms, slt] = await Promise.all([
    synthesise('For billing, press 1.'),
    synthesise('For billing, press 1.', 'slt'),
  ]);
  expect(rms.length / 8000).toBeGreaterThan(1.2);
  expect(rms.length / 8000).toBeLessThan(3);
  expect(Math.max(...rms.map(Math.abs))).toBe(16_384);
  expect(slt).not.toEqual(rms);
});

test('text that looks like an option or a command is spoken', async () => {
  for (const text of ['--help', '-o out.wav', '$(reboot); "x"\0y']) {
    expect((await synthesise(text)).length).toBeGreaterThan(3000);
  }
});

test('accents and curly apostrophes are spoken like plain letters', async () => {
  expect(await synthesise('We’re the café.')).toEqual(await synthesise("We're the cafe."));
});

test('nothing to say gives no audio, and too much is refused', async () => {
  expect(await synthesise(' ... ')).toHaveLength(0);
  await expect(synthesise('word '.repeat(2000))).rejects.toThrow(SpeechError);
});
