// How often the ear finds fault with healthy speech, and how often it notices a recording that is cut off.
// Needs Debian's asterisk-core-sounds-en-wav and flite.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Ear } from '#libs/audio/ear';
import type { Quality } from '#libs/audio/heard';
import { meanSquare } from '#libs/audio/holes';
import { SoundLibrary } from '#libs/audio/library';
import { joinSamples, SAMPLE_RATE_HZ } from '#libs/audio/samples';
import { type Impairments, silence, TrialLine } from '#libs/audio/trial-line';
import { decodeWav } from '#libs/audio/wav';

const PROMPTS = '/usr/share/asterisk/sounds/en_US_f_Allison';
const VOICES = ['rms', 'slt', 'awb', 'kal', 'kal16'];
const TEXTS = [
  ...['opening hours', 'sales', 'an order', 'English'].map((topic) => `For ${topic}, press 1.`),
  ...['2', '3', '4', '5', '6', '7', '8', '9', '0', 'star', 'pound'].map((key) => `To go on, press ${key}.`),
  'Goodbye.',
  'Thank you for calling.',
  'Please try again.',
  'Please hold the line.',
  'Leave a message after the tone.',
];
const LINES: Record<string, Impairments> = {
  clean: {},
  'A-law, -18 dB': { aLaw: true, gainDb: -18 },
  'noise -45 dB': { noiseDb: -45 },
};
/** Editors trim silence at 1% of full scale. */
const TRIM_LEVEL = 328;
const AROUND_CUT_SAMPLES = 80;

if (!existsSync(PROMPTS)) {
  console.error('Install asterisk-core-sounds-en-wav and flite to run this benchmark.');
  process.exit(2);
}

const dice = new TrialLine({}, 1);

function hear(audio: Int16Array, line: Impairments): Quality[] {
  const sent = joinSamples([silence(500 + 20 * dice.random()), audio, silence(500)]);
  const ear = new Ear(new SoundLibrary());
  for (const { samples, lost } of new TrialLine(line, 2 ** 32 * dice.random()).frames(sent)) ear.hear(samples, lost);
  ear.finish();
  return ear.segments.flatMap(({ playback }) => playback ?? []);
}

function synthesised(): Int16Array[] {
  const folder = mkdtempSync(join(tmpdir(), 'dialtrace-bench-'));
  const path = join(folder, 'speech.wav');
  const speak = (voice: string, text: string): Int16Array => {
    execFileSync('flite', ['-voice', voice, '-t', text, '-o', path]);
    return decodeWav(readFileSync(path));
  };
  try {
    return VOICES.flatMap((voice) => TEXTS.map((text) => speak(voice, text)));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function trimmed(samples: Int16Array): Int16Array {
  return samples.subarray(0, samples.findLastIndex((sample) => Math.abs(sample) > TRIM_LEVEL) + 1);
}

/** Ends at a random moment that is louder than the recording's mean, and so within a word. */
function cutOff(samples: Int16Array): Int16Array {
  const mean = meanSquare(samples, 0, samples.length);
  for (;;) {
    const at = Math.floor(samples.length * dice.random());
    if (meanSquare(samples, at - AROUND_CUT_SAMPLES, at + AROUND_CUT_SAMPLES) > mean) return samples.subarray(0, at);
  }
}

const names = readdirSync(PROMPTS, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.wav'));
const studio = names.map((name) => decodeWav(readFileSync(join(PROMPTS, name))));
const flite = synthesised();
const healthy = { Asterisk: studio, Flite: flite, 'Flite, trimmed': flite.map(trimmed) };
const voicemail = studio.filter((_, index) => names[index]?.startsWith('vm-'));
const cut = [...voicemail, ...flite].map((samples) => cutOff(samples.subarray(0, 3 * SAMPLE_RATE_HZ)));

for (const [lineName, line] of Object.entries(LINES)) {
  console.log(lineName);
  for (const [name, recordings] of Object.entries(healthy)) {
    const heard = recordings.flatMap((samples) => hear(samples, line));
    const count = (fault: keyof Quality): number => heard.filter((playback) => playback[fault]).length;
    const faults = `${count('endsAbruptly')} abrupt, ${count('clipped')} clipped, ${count('dropouts')} with dropouts`;
    console.log(`  ${name}: of ${heard.length} healthy segments, ${faults}`);
  }
  const noticed = cut.filter((samples) => hear(samples, line).at(-1)?.endsAbruptly).length;
  console.log(`  ${noticed} of ${cut.length} recordings that were cut off in a word end abruptly`);
}
