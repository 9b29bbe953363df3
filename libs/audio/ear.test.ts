import fc from 'fast-check';
import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { synthesise } from '#libs/speech/voice';
import { Ear } from './ear.js';
import { SoundLibrary } from './library.js';
import { joinSamples, toSample } from './samples.js';
import { silence, TrialLine } from './trial-line.js';

const TEXTS = {
  one: 'For all your billing questions press one',
  two: 'For all your billing questions press two',
  nine: 'For all your billing questions press nine',
  welcome: 'Welcome to the railway information line',
  sorry: 'We are unable to answer you now',
};
const said = {};
let untrimmed;
let seed;

beforeEach(() => {
  seed = 1;
});

beforeAll(async () => {
  for (const [name, text] of Object.entries(TEXTS)) {
    const samples = await synthesise(text);
    const loud = (sample) => Math.abs(sample) > 400;
    said[name] = samples.slice(samples.findIndex(loud), samples.findLastIndex(loud));
  }
  untrimmed = await synthesise(TEXTS.welcome);
}, 120_000);

const msOf = (samples) => samples.length / 8;
const first = (ms, samples) => samples.subarray(0, ms * 8);
const scaled = (gain, samples) => samples.map((sample) => toSample(gain * sample));
const tone = (ms, ...pitches) =>
  Int16Array.from({ length: ms * 8 }, (_, i) =>
    pitches.reduce((sum, hz) => sum + 2500 * Math.sin((i * hz * Math.PI) / 4000), 0),
  );
/** Chords that change every 400 ms. */
const music = (ms) =>
  joinSamples(
    Array.from({ length: ms / 400 }, (_, bar) =>
      tone(400, ...[262, 330, 392, 523].map((hz) => hz * 1.06 ** (bar % 5))),
    ),
  );
const opening = (ms, samples) => {
  let end = ms * 8;
  while (Math.abs(samples[end]) < 8000) end++;
  return samples.subarray(0, end);
};

/** Numbers are pauses in milliseconds. */
function call(library, impairments = {}) {
  const line = new TrialLine(impairments, seed++);
  const ear = new Ear(library);
  const play = (...parts) => {
    const audio = joinSamples(parts.map((part) => (typeof part === 'number' ? silence(part) : part)));
    for (const { samples, lost } of line.frames(audio)) ear.hear(samples, lost);
    return ear.segments;
  };
  return { ear, play, press: () => ear.pressing()() };
}

function knowing(...names) {
  const library = new SoundLibrary();
  const ids = Object.fromEntries(names.map((name) => [name, call(library).play(300, said[name], 600)[0].sounds[0]]));
  return { library, ids };
}

const brief = (segments) => segments.map(({ sounds, partial }) => (partial ? ['partial', ...sounds] : sounds));

const LINES = [
  ['a clean line', {}],
  ['A-law at half the level', { aLaw: true, gainDb: -6 }],
  ['noise', { noiseDb: -45, gainDb: 3 }],
  ['noise and loss', { noiseDb: -50, gainDb: -4, loss: 0.02 }],
];

describe('new speech', () => {
  it.each(LINES)('is cut at its pauses on %s, even from the first frame', (_, line) => {
    const segments = call(new SoundLibrary(), line).play(said.welcome, 400, said.sorry, 600);
    expect(segments).toHaveLength(2);
    expect(segments[0].startMs).toBeLessThan(80);
    expect(Math.abs(segments[1].startMs - msOf(said.welcome) - 400)).toBeLessThan(80);
  });

  it('is reported once, with margins, and is known to another process from its samples alone', () => {
    const other = new SoundLibrary();
    const library = new SoundLibrary({ onNew: (id, samples) => other.add(id, samples) });
    const [{ sounds, startMs, endMs }] = call(library, { loss: 0.05 }).play(300, said.welcome, 600);
    expect(msOf(library.samples(sounds[0]))).toBe(endMs - startMs + 200);
    other.add(sounds[0], said.sorry);
    expect(brief(call(other).play(333, said.welcome, 600))).toEqual([sounds]);
    expect(other.size).toBe(1);
  });

  it('is one sound when two calls hear it at once', () => {
    const library = new SoundLibrary();
    const calls = [call(library), call(library, { noiseDb: -50 })];
    calls.forEach(({ play }, i) => play(300 + 7 * i, said.welcome));
    const [a, b] = calls.map(({ play }) => brief(play(600)));
    expect(a).toEqual(b);
    expect(library.size).toBe(1);
  });

  it('is heard in a quiet recording, and over a music bed', () => {
    expect(call(new SoundLibrary()).play(300, scaled(0.04, said.welcome), 600)).toMatchObject([{ kind: 'speech' }]);
    const [speech, bed] = [joinSamples([said.welcome, said.sorry, said.one]), music(12000)];
    const segments = call(new SoundLibrary()).play(
      speech.map((sample, i) => sample + 0.08 * bed[i]),
      600,
    );
    expect(segments.map(({ kind }) => kind)).toEqual(['speech']);
  });

  it('is cut by force if it never pauses, and at the same place the next time', () => {
    const library = new SoundLibrary();
    const long = joinSamples([...Object.values(said), said.welcome.toReversed(), said.sorry.toReversed()]);
    const segments = call(library).play(300, long, 600);
    expect(segments.length).toBeGreaterThan(1);
    expect(Math.max(...segments.map(({ startMs, endMs }) => endMs - startMs))).toBeLessThanOrEqual(12000);
    expect(brief(call(library).play(311, long, 600))).toEqual(brief(segments));
  });

  it('is cut at its pauses over a hum that was there from the start', () => {
    const audio = joinSamples([said.welcome, silence(600), said.sorry, silence(600)]);
    const hum = tone(msOf(audio), 180, 300);
    const segments = call(new SoundLibrary()).play(audio.map((sample, i) => sample + 0.1 * hum[i]));
    expect(segments.map(({ kind }) => kind)).toEqual(['speech', 'speech']);
  });

  it('is not made of clicks, noise or the echo of a key', () => {
    const click = Int16Array.of(20000, -20000, 9000);
    expect(call(new SoundLibrary(), { noiseDb: -45 }).play(2000, click, 500, tone(120, 697, 1209), 900)).toEqual([]);
  });
});

describe('a known sound', () => {
  it.each(LINES)('is told from those that differ in the last word, on %s and at any offset', (_, line) => {
    const { library, ids } = knowing('one', 'two');
    for (const offsetMs of [0, 3.125, 7.5, 16.375]) {
      const segments = call(library, line).play(300 + offsetMs, said.two, 500, said.one, 600);
      expect(brief(segments)).toEqual([[ids.two], [ids.one]]);
    }
    expect(library.size).toBe(2);
    call(library, line).play(300, said.nine, 600);
    expect(library.size).toBe(3);
  });

  it('is a candidate from its first 400 ms, until the candidates part', () => {
    const { library, ids } = knowing('one', 'two', 'welcome');
    const { ear, play } = call(library);
    play(300, first(400, said.two));
    expect(new Set(ear.playing.sounds)).toEqual(new Set([ids.one, ids.two]));
    play(said.two.subarray(400 * 8));
    expect(ear.playing.sounds).toEqual([ids.two]);
  });

  it('ends its segment before a pause of only 60 ms', () => {
    const { library, ids } = knowing('welcome', 'sorry');
    expect(brief(call(library).play(300, said.welcome, 60, said.sorry, 600))).toEqual([[ids.welcome], [ids.sorry]]);
  });

  it.each([150, 220])('plays through an inner pause of 185 ms that has become %i ms', (pauseMs) => {
    const library = new SoundLibrary();
    const heard = brief(call(library).play(300, said.welcome, 185, said.sorry, 600));
    expect(heard).toHaveLength(1);
    expect(brief(call(library).play(300, said.welcome, pauseMs, said.sorry, 600))).toEqual(heard);
  });

  it('survives a server that skips a timestamp in mid-word', () => {
    const { library, ids } = knowing('welcome');
    const segments = call(library).play(300, first(700, said.welcome), 20, said.welcome.subarray(700 * 8), 600);
    expect(segments).toMatchObject([{ sounds: [ids.welcome], playback: { dropouts: 0 } }]);
  });

  it('is partial when it stops by itself in the middle', () => {
    const { library, ids } = knowing('welcome');
    expect(brief(call(library).play(300, opening(900, said.welcome), 600))).toEqual([['partial', ids.welcome]]);
    expect(library.size).toBe(1);
  });
});

describe('a key', () => {
  const cases = LINES.flatMap(([name, line]) => [0, 60, 150].map((gapMs) => [gapMs, name, line]));

  it.each(cases)('cuts a known sound that starts again after %i ms, on %s', (gapMs, _, line) => {
    const { library, ids } = knowing('welcome', 'sorry');
    for (const reactionMs of [0, 140, 400]) {
      const { play, press } = call(library, line);
      play(300, first(700, said.welcome));
      press();
      play(said.welcome.subarray(700 * 8, (700 + reactionMs) * 8), gapMs, said.welcome);
      expect(brief(play(600))).toEqual([['partial', ids.welcome], [ids.welcome]]);
    }
    expect(library.size).toBe(2);
  });

  it('leaves a sound whole that plays on regardless', () => {
    const { library, ids } = knowing('welcome');
    const { play, press } = call(library);
    play(300, first(700, said.welcome));
    press();
    expect(brief(play(said.welcome.subarray(700 * 8), 600))).toEqual([[ids.welcome]]);
  });

  it('is answered by new speech, which is learnt from its start', () => {
    const { library, ids } = knowing('welcome', 'one');
    const { play, press } = call(library);
    play(300, first(700, said.welcome));
    press();
    const [cut, answer] = brief(play(said.welcome.subarray(700 * 8, 800 * 8), 100, said.two, 600));
    expect(cut).toEqual(['partial', ids.welcome]);
    expect(brief(call(library).play(300, said.two, 600))).toEqual([answer]);
    expect(library.size).toBe(3);
  });

  it.each([
    [160, 100],
    [900, 0],
    [900, 100],
    [900, 500],
  ])('cuts %i ms of unknown speech, which is not learnt, %i ms before a known sound', (heardMs, gapMs) => {
    const { library, ids } = knowing('welcome');
    const { play, press } = call(library);
    play(300, first(heardMs - 100, said.sorry));
    press();
    play(said.sorry.subarray((heardMs - 100) * 8, heardMs * 8), gapMs, said.welcome);
    expect(brief(play(600))).toEqual([['partial'], [ids.welcome]]);
    expect(library.size).toBe(1);
  });
});

describe("the IVR's hang-up", () => {
  function hungUpAfter(library, samples) {
    const { ear, play } = call(library);
    play(300, samples);
    ear.finish();
    return ear.segments;
  }

  it('leaves a known sound partial, unless it was over', () => {
    const { library, ids } = knowing('welcome');
    expect(brief(hungUpAfter(library, first(900, said.welcome)))).toEqual([['partial', ids.welcome]]);
    expect(brief(hungUpAfter(library, said.welcome))).toEqual([[ids.welcome]]);
  });

  it('makes a sound of unknown speech, which ends abruptly', () => {
    const library = new SoundLibrary();
    expect(hungUpAfter(library, opening(900, said.sorry))).toMatchObject([{ playback: { endsAbruptly: true } }]);
    expect(library.size).toBe(1);
  });
});

describe('signals', () => {
  const NOISY = { noiseDb: -48, loss: 0.01 };

  it.each([
    ['American ringing', 'ringing', [tone(1000, 440, 480)]],
    ['British ringing', 'ringing', [tone(400, 400, 450), 200, tone(400, 400, 450)]],
    ['European ringing', 'ringing', [tone(1000, 425)]],
    ['reorder', 'busy-tone', [tone(250, 480, 620), 250, tone(250, 480, 620)]],
    ['European busy', 'busy-tone', [tone(500, 425), 500, tone(500, 425)]],
    ['special information tones', 'busy-tone', [tone(274, 914), tone(274, 1371), tone(380, 1777)]],
    ['music', 'music', [music(3600)]],
  ])('%s is named while it plays, and is no sound', (_, kind, parts) => {
    const library = new SoundLibrary();
    const { ear, play } = call(library, NOISY);
    play(300, ...parts);
    expect(ear.playing.kind).toBe(kind);
    expect(play(1500).map((segment) => segment.kind)).toEqual([kind]);
    expect(library.size).toBe(0);
  });

  it.each([440, 1000])('a beep of %i Hz is split from the speech that it is glued to', (hz) => {
    const library = new SoundLibrary();
    for (let round = 0; round < 2; round++) {
      const segments = call(library, NOISY).play(300, said.sorry, tone(400, hz), 1500);
      expect(segments.map(({ kind }) => kind)).toEqual(['speech', 'beep']);
    }
    expect(library.size).toBe(1);
  });

  it('endless music stays music, and gives way to speech', () => {
    const { ear, play } = call(new SoundLibrary());
    expect(play(scaled(0.3, music(40_000)))).toEqual([]);
    expect(ear.playing.kind).toBe('music');
    expect(play(said.welcome, said.sorry, 600).map(({ kind }) => kind)).toEqual(['music', 'speech']);
  });
});

describe('playback', () => {
  const playbackOf = (samples, line) => call(new SoundLibrary(), line).play(300, samples, 600)[0].playback;

  it('blames the network, not the prompt, for lost packets', () => {
    const playback = playbackOf(untrimmed, { loss: 0.06 });
    expect(playback).toMatchObject({ clipped: 0, dropouts: 0, endsAbruptly: false });
    expect(playback.lostMs).toBeGreaterThan(0);
  });

  it.each(['rms', 'slt', 'awb'])(
    'finds no fault in the quick fade of the voice %s, trimmed or in noise',
    async (voice) => {
      for (const text of ['For sales, press 1.', 'For opening hours, press 1.', 'Please hold the line.']) {
        const whole = await synthesise(text, voice);
        const trimmed = whole.subarray(0, whole.findLastIndex((sample) => Math.abs(sample) > 330) + 1);
        for (const samples of [whole, trimmed]) {
          for (const line of [{}, { noiseDb: -45 }]) {
            const { playback } = call(new SoundLibrary(), line).play(500, samples, 600).at(-1);
            expect(playback).toMatchObject({ clipped: 0, dropouts: 0, endsAbruptly: false });
          }
        }
      }
    },
    120_000,
  );

  it('shows a recording that is cut off in a word, also in noise, and takes no chime for one', () => {
    expect(playbackOf(opening(900, said.sorry)).endsAbruptly).toBe(true);
    expect(playbackOf(opening(900, said.sorry), { noiseDb: -50 }).endsAbruptly).toBe(true);
    expect(playbackOf(joinSamples([tone(100, 700), tone(100, 440)])).endsAbruptly).toBe(false);
  });

  it('shows a low level, clipping and dropouts', () => {
    const { levelDb } = playbackOf(said.welcome);
    expect(playbackOf(said.welcome, { gainDb: -12 }).levelDb).toBeCloseTo(levelDb - 12, 0);
    expect(playbackOf(scaled(8, said.welcome), { gainDb: -4 }).clipped).toBeGreaterThan(0.01);
    const at = opening(500, said.welcome).length;
    expect(playbackOf(said.welcome.slice().fill(0, at, at + 240)).dropouts).toBe(1);
  });
});

it('any jumble of sounds, keys and losses gives segments in order, within the recording', () => {
  const part = fc.tuple(fc.nat(4), fc.nat(900), fc.nat(1500), fc.boolean());
  const property = fc.property(fc.array(part, { maxLength: 8 }), (parts) => {
    const garbage = Int16Array.from({ length: 20000 }, (_, i) => Math.imul(i * i, 2654435761) >> 16);
    const sources = [said.welcome, said.one, silence(2500), tone(2500, 425), garbage];
    const { ear, play, press } = call(new SoundLibrary(), { loss: 0.03 });
    for (const [source, fromMs, ms, key] of parts) {
      play(sources[source].subarray(fromMs * 8, (fromMs + ms) * 8));
      if (key) press();
    }
    ear.finish();
    const times = [0, ...ear.segments.flatMap(({ startMs, endMs }) => [startMs, endMs]), msOf(ear.recording())];
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    expect(ear.playing).toBeUndefined();
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});
