// How surely, how soon and how cheaply the ear knows Asterisk's prompts again over bad lines.
// Needs Debian's asterisk-core-sounds-en-wav, asterisk-moh-opsound-wav and sox.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { Ear } from '#libs/audio/ear';
import type { Heard } from '#libs/audio/heard';
import { SoundLibrary } from '#libs/audio/library';
import { FRAME_MS, joinSamples, SAMPLE_RATE_HZ } from '#libs/audio/samples';
import { silence, TrialLine } from '#libs/audio/trial-line';
import { decodeWav } from '#libs/audio/wav';
import { type Condition, hear, LINES } from './lines/hearing.js';

const PROMPTS = '/usr/share/asterisk/sounds/en_US_f_Allison';
const MUSIC = '/usr/share/asterisk/moh';
const REPLAYS = 3;
const CALLS = 16;
const KNOWN_SOUNDS = 1000;

if (!existsSync(PROMPTS) || !existsSync(MUSIC)) {
  console.error('Install asterisk-core-sounds-en-wav, asterisk-moh-opsound-wav and sox to run this benchmark.');
  process.exit(2);
}

const read = (path: string): Int16Array => decodeWav(readFileSync(path));
const percent = (part: number, whole: number): string => `${((100 * part) / whole).toFixed(1)}%`;
const quantile = (values: number[], share: number): number | undefined =>
  values.toSorted((a, b) => a - b)[Math.floor(share * values.length)];

function soundAlike(a: Heard[], b: Heard[]): boolean {
  return a.length === b.length && a.every(({ sounds }, i) => sounds.some((id) => b[i]?.sounds.includes(id)));
}

function replays(line: Condition, prompts: Int16Array[]): Record<string, unknown> {
  const library = new SoundLibrary();
  for (const prompt of prompts) hear(library, line, prompt);
  const learnt = library.size;
  const delaysMs: number[] = [];
  const segments = Array.from({ length: REPLAYS }, () => prompts)
    .flat()
    .flatMap((prompt) => {
      let named = false;
      return hear(library, line, prompt, ({ playing }) => {
        if (named || !playing?.sounds.length) return;
        named = true;
        delaysMs.push(playing.endMs - playing.startMs);
      });
    });
  return {
    segments: segments.length,
    'taken for new': library.size - learnt,
    'not speech': segments.filter(({ kind }) => kind !== 'speech').length,
    'dropouts or abrupt': segments.filter(({ playback }) => playback?.dropouts || playback?.endsAbruptly).length,
    'named in ms, p50/p95': `${quantile(delaysMs, 0.5)}/${quantile(delaysMs, 0.95)}`,
  };
}

/** One recording, with a number joined to its end so closely that both are one sound. */
function confusions(line: Condition): string {
  const trimmed = (name: string): Int16Array => {
    const samples = read(`${PROMPTS}/${name}.wav`);
    const loud = (sample: number): boolean => Math.abs(sample) > 600;
    return samples.subarray(samples.findIndex(loud), samples.findLastIndex(loud));
  };
  const numbers = [...Array.from({ length: 21 }, (_, n) => n), 30, 40, 50, 60, 70, 80, 90];
  const library = new SoundLibrary();
  const stem = trimmed('vm-youhave');
  const heard = numbers.map((n) => hear(library, line, joinSamples([stem, trimmed(`digits/${n}`)])));
  const confused = heard.flatMap((a, i) => heard.slice(i + 1).filter((b) => soundAlike(a, b)));
  return `${confused.length} of ${(numbers.length * (numbers.length - 1)) / 2}`;
}

function music(): void {
  for (const file of readdirSync(MUSIC).filter((name) => name.endsWith('.wav'))) {
    const library = new SoundLibrary();
    let namedMs: number | undefined;
    hear(library, {}, read(`${MUSIC}/${file}`).subarray(5 * SAMPLE_RATE_HZ, 65 * SAMPLE_RATE_HZ), (ear) => {
      if (ear.playing?.kind === 'music') namedMs ??= ear.nowMs - 300;
    });
    console.log(`${file}: music after ${namedMs} ms; ${library.size} sounds from one minute`);
  }
}

/** Calls that never stop talking. The library is filled up with prompts played backwards and from later starts. */
function cost(prompts: Int16Array[], all: Int16Array[]): void {
  const library = new SoundLibrary();
  for (const prompt of prompts) hear(library, {}, prompt);
  const padding = all
    .map((samples) => samples.subarray(0, 12 * SAMPLE_RATE_HZ))
    .flatMap((samples) => [samples.toReversed(), samples.subarray(3000), samples.subarray(5000)]);
  const fillers = padding.filter(({ length }) => length > 4000).slice(0, KNOWN_SOUNDS - library.size);
  const loadStart = process.cpuUsage();
  fillers.forEach((samples, i) => library.add(`filler-${i}`, samples));
  const loadMs = process.cpuUsage(loadStart).user / 1000;

  const calls = Array.from({ length: CALLS }, (_, call) => {
    const audio = joinSamples(prompts.slice(call * 3, call * 3 + 30).flatMap((prompt) => [prompt, silence(200)]));
    return { ear: new Ear(library), frames: [...new TrialLine({ noiseDb: -50, loss: 0.01 }, call).frames(audio)] };
  });
  const frames = Math.min(...calls.map((call) => call.frames.length));
  const start = process.cpuUsage();
  for (let i = 0; i < frames; i++)
    for (const call of calls) call.ear.hear(call.frames[i]!.samples, call.frames[i]!.lost);
  const { user, system } = process.cpuUsage(start);
  const bytes = library.fingerprints.reduce((sum, { bands, levels }) => sum + bands.byteLength + levels.byteLength, 0);
  console.log(
    `${CALLS} calls, ${library.size} sounds: ${percent((user + system) / 1000, frames * FRAME_MS)} of a core`,
  );
  console.log(`fingerprints: ${(bytes / 1e6).toFixed(1)} MB, ${(loadMs / fillers.length).toFixed(1)} ms each to make`);
}

const names = readdirSync(PROMPTS).filter((name) => name.endsWith('.wav'));
const all = names.map((name) => read(`${PROMPTS}/${name}`));
const prompts = all.filter((_, i) => names[i]?.startsWith('vm-'));
console.log(`${prompts.length} voicemail prompts, learnt once and replayed ${REPLAYS} times on each line`);
console.table(
  Object.fromEntries(
    Object.entries(LINES).map(([name, line]) => [name, { ...replays(line, prompts), confused: confusions(line) }]),
  ),
);
music();
cost(prompts, all);
