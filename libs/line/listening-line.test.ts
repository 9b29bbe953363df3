import { beforeAll, expect, it } from 'vitest';
import { SoundLibrary } from '#libs/audio/library';
import { joinSamples } from '#libs/audio/samples';
import { silence, TrialLine } from '#libs/audio/trial-line';
import { synthesise } from '#libs/speech/voice';
import { listeningLine } from './listening-line.js';

let prompt;
beforeAll(async () => {
  prompt = await synthesise('Welcome to the railway information line');
}, 120_000);

/** A call whose far end, and whose timers, are worked by the test. */
function dial(library = new SoundLibrary()) {
  const timers = new Set();
  const clock = {
    nowMs: () => 0,
    after(_, action) {
      timers.add(action);
      return () => timers.delete(action);
    },
  };
  const far = { keys: [] };
  const phone = {
    dial(_, listener) {
      far.listener = listener;
      return {
        press: async (keys) => void far.keys.push(keys),
        hangUp: async () => listener.onEnd({ by: 'us' }),
        network: () => undefined,
      };
    },
  };
  const call = listeningLine(phone, library, clock).dial('sip:ivr@127.0.0.1');
  const play = (...parts) => {
    for (const frame of new TrialLine({}, 1).frames(joinSamples(parts))) far.listener.onFrame(frame);
  };
  return { call, far, play, timers };
}

it('counts time by the frames, from early media on, and keeps the recording', () => {
  const { call, far, play } = dial();
  play(silence(500));
  expect(call.answeredMs).toBeUndefined();
  far.listener.onAnswer();
  play(silence(300));
  expect([call.answeredMs, call.nowMs(), call.recording().length]).toEqual([500, 800, 6400]);
});

it('wakes a listener when speech begins or the time is up, and not for silence', async () => {
  const { call, play, timers } = dial();
  const speech = call.listen(5000);
  play(silence(1000));
  expect(timers.size).toBe(1);
  play(prompt.subarray(0, 4000));
  await speech;
  expect(timers.size).toBe(0);
  expect(call.playing).toMatchObject({ kind: 'speech', sounds: [], partial: true });

  const timeout = call.listen(10);
  for (const fire of timers) fire();
  await expect(timeout).resolves.toBeUndefined();
});

it('has the last segment in place when the IVR has hung up', async () => {
  const { call, far, play } = dial();
  play(prompt);
  const woken = call.listen(Infinity);
  far.listener.onEnd({ by: 'ivr' });
  await woken;
  expect(call.ending).toEqual({ by: 'ivr' });
  expect(call.segments).toMatchObject([{ kind: 'speech', sounds: [expect.any(String)] }]);
  expect(call.playing).toBeUndefined();
  await call.listen(Infinity);
});

it('learns nothing from speech that our hang-up cuts', async () => {
  const library = new SoundLibrary();
  const { call, play } = dial(library);
  play(prompt.subarray(0, 9000));
  await call.hangUp();
  expect(call.segments).toMatchObject([{ sounds: [], partial: true }]);
  expect(library.size).toBe(0);
});

it('sends a key, and hears the prompt that it cut start again', async () => {
  const library = new SoundLibrary();
  const { call, far, play } = dial(library);
  play(prompt, silence(600), prompt.subarray(0, 8000));
  await call.press('9');
  play(prompt, silence(600));
  expect(far.keys).toEqual(['9']);
  const [{ sounds }] = call.segments;
  expect(call.segments).toMatchObject([{ sounds }, { sounds, partial: true }, { sounds }]);
  expect(library.size).toBe(1);
});
