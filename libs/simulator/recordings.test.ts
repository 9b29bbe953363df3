import { describe, expect, it } from 'vitest';
import { Ear } from '#libs/audio/ear';
import { SoundLibrary } from '#libs/audio/library';
import { FRAME_SAMPLES, joinSamples } from '#libs/audio/samples';
import { TONE_MS } from './dialogue.js';
import { Recordings } from './recordings.js';

const phrase = 'For opening hours, press 1.';
const recordings = await Recordings.of({ start: 'end', states: { end: { kind: 'hangup', say: [phrase] } } });

function hear(sound) {
  const ear = new Ear(new SoundLibrary());
  const samples = joinSamples([new Int16Array(4000), recordings.samplesOf(sound), new Int16Array(16_000)]);
  for (let at = 0; at + FRAME_SAMPLES <= samples.length; at += FRAME_SAMPLES) {
    ear.hear(samples.subarray(at, at + FRAME_SAMPLES), false);
  }
  ear.finish();
  return ear.segments;
}

const playbackOf = (playback) => hear({ kind: 'speech', phrase, playback })[0].playback;

describe("the simulator's audio", () => {
  it.each(['ringing', 'music', 'beep'])('has %s that a listener knows for what it is', (kind) => {
    const kinds = hear({ kind, durationMs: TONE_MS[kind] }).map((segment) => segment.kind);
    expect(new Set(kinds)).toEqual(new Set([kind]));
  });

  it('has the playback faults that were asked for, and otherwise none', () => {
    const clean = playbackOf({});
    expect(clean).toMatchObject({ clipped: 0, dropouts: 0 });
    expect(playbackOf({ gainDb: -18 }).levelDb).toBeCloseTo(clean.levelDb - 18, -0.5);
    expect(playbackOf({ clipped: true }).clipped).toBeGreaterThan(0.02);
    expect(playbackOf({ dropouts: 2 }).dropouts).toBe(2);
  });
});
