import { expect, it } from 'vitest';
import { SoundLibrary } from '#libs/audio/library';
import { systemClock } from '#libs/clock/clock';
import { synthesise } from '#libs/speech/voice';
import { listeningLine } from './listening-line.js';
import type { Phone } from './phone.js';

it('says words in the built-in voice, plays a recording, and does neither once the call is over', async () => {
  const played: Int16Array[] = [];
  const phone: Phone = {
    dial: (_, listener) => ({
      press: () => Promise.resolve(),
      play: (samples) => Promise.resolve(void played.push(samples)),
      stopPlaying: () => undefined,
      hangUp: () => Promise.resolve(listener.onEnd({ by: 'us' })),
      network: () => undefined,
    }),
    close: () => Promise.resolve(),
  };
  const call = listeningLine(phone, new SoundLibrary(), systemClock).dial('sip:ivr@127.0.0.1');
  const recording = Int16Array.of(1, 2, 3);
  await call.say('billing');
  await call.say('...');
  await call.play(recording);
  await call.hangUp();
  await call.say('too late');
  await call.play(recording);
  expect(played).toEqual([await synthesise('billing'), recording]);
}, 120_000);
