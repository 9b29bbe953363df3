import { SAMPLE_RATE_HZ, SAMPLES_PER_MS, toSample } from '#libs/audio/samples';

/** Each sine peaks at about -19 dB, which makes a pair as loud as speech. */
const AMPLITUDE = 3600;
/** A tone that starts or stops at once would click. */
const FADE_SECONDS = 0.005;
/** The North American ringing tone (ITU-T E.180, supplement 2). */
const RINGING_HZ = [440, 480];
const BEEP_HZ = 850;

/** C, A minor, F and G, in semitones from the A at 440 Hz. */
const CHORDS = [
  [-9, -5, -2],
  [-12, -9, -5],
  [-16, -12, -9],
  [-14, -10, -7],
];
const BAR_SECONDS = 2;
/** Which note of the chord the tune takes on each beat, an octave up. */
const TUNE = [0, 2, 1, 2];

const sine = (hz: number, seconds: number): number => Math.sin(2 * Math.PI * hz * seconds);
const pitchHz = (semitones: number): number => 440 * 2 ** (semitones / 12);
const fade = (seconds: number, length: number): number =>
  Math.min(1, seconds / FADE_SECONDS, (length - seconds) / FADE_SECONDS);

function music(seconds: number): number {
  const chord = CHORDS[Math.floor(seconds / BAR_SECONDS) % CHORDS.length] ?? [];
  const inBar = seconds % BAR_SECONDS;
  const beatSeconds = BAR_SECONDS / TUNE.length;
  const inBeat = inBar % beatSeconds;
  const note = chord[TUNE[Math.floor(inBar / beatSeconds)] ?? 0] ?? 0;
  const held = chord.reduce((sum, semitones) => sum + sine(pitchHz(semitones), inBar), 0);
  const plucked = sine(pitchHz(note + 12), inBeat) * Math.exp(-3 * inBeat) * fade(inBeat, beatSeconds);
  return 0.55 * held * fade(inBar, BAR_SECONDS) + plucked;
}

const WAVES = {
  ringing: (seconds: number) => RINGING_HZ.reduce((sum, hz) => sum + sine(hz, seconds), 0),
  beep: (seconds: number) => 2 * sine(BEEP_HZ, seconds),
  music,
};

export function renderTone(kind: keyof typeof WAVES, durationMs: number): Int16Array {
  return new Int16Array(durationMs * SAMPLES_PER_MS).map((_, index) => {
    const seconds = index / SAMPLE_RATE_HZ;
    return toSample(AMPLITUDE * WAVES[kind](seconds) * fade(seconds, durationMs / 1000));
  });
}
