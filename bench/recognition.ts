// `npm run bench recognition [model]`: recognition and menu reading on Debian's Asterisk prompts, through mu-law.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { Ear } from '#libs/audio/ear';
import { decodeMuLaw, encodeMuLaw } from '#libs/audio/g711';
import { SoundLibrary } from '#libs/audio/library';
import { FRAME_SAMPLES, joinSamples, SAMPLE_RATE_HZ, SAMPLES_PER_MS } from '#libs/audio/samples';
import { decodeWav } from '#libs/audio/wav';
import { LANGUAGES } from '#libs/map/reading/languages';
import { readPrompt, wordsOf } from '#libs/map/reading/read';
import type { Word } from '#libs/map/reading/reading';
import { cacheFolder, modelFolder } from '#libs/speech/model/folder';
import type { SegmentWords, Speech } from '#libs/speech/recogniser';
import { LocalRecogniser } from '#libs/speech/whisper/local';
import { expectedOptions } from './labels/announced-options.js';

const SOUNDS = '/usr/share/asterisk/sounds/en_US_f_Allison';
const SCRIPTS = '/usr/share/doc/asterisk-core-sounds-en/core-sounds-en.txt.gz';
const MUSIC = '/usr/share/asterisk/moh';
const MOST_WORD_ERRORS = 0.03;
const LEAST_OPTIONS_READ = 0.98;
const DIGITS = ['zero', 'one', 'two', 'three', 'four', 'five', 'six', 'seven', 'eight', 'nine'];
const languages = ['en', 'es', 'fr', 'de'];

const recording = (path: string): Int16Array => decodeMuLaw(encodeMuLaw(decodeWav(readFileSync(path))));
const silence = (ms: number): Int16Array => new Int16Array(ms * SAMPLES_PER_MS);
const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

function promptsWithPress(): { id: string; script: string }[] {
  const recorded = new Set(readdirSync(SOUNDS, { recursive: true, encoding: 'utf8' }));
  const lines = gunzipSync(readFileSync(SCRIPTS))
    .toString()
    .matchAll(/^([\w/-]+):[ \t]*(.*\bpress\b.*)/gim);
  return [...lines].map(([, id = '', script = '']) => ({ id, script })).filter(({ id }) => recorded.has(`${id}.wav`));
}

/** The recording as a call would hear it. */
function segmented(prompt: Int16Array): Speech {
  const samples = joinSamples([silence(500), prompt, silence(1000)]);
  const ear = new Ear(new SoundLibrary());
  for (let at = 0; at + FRAME_SAMPLES <= samples.length; at += FRAME_SAMPLES)
    ear.hear(samples.subarray(at, at + FRAME_SAMPLES));
  ear.finish();
  const segments = ear.segments
    .filter(({ kind }) => kind === 'speech')
    .map(({ startMs, endMs }) => ({ startMs, endMs }));
  return { samples, segments, languages };
}

function withPauses({ segments }: Speech, texts: readonly SegmentWords[]): Word[] {
  return segments.flatMap(({ endMs }, index) => {
    const words = wordsOf(texts[index]!.text);
    const pauseMs = (segments[index + 1]?.startMs ?? endMs) - endMs;
    return words.map((word, at) => (at === words.length - 1 ? { ...word, pauseMs } : word));
  });
}

/** As spoken: no case, punctuation or stage directions, and keys spelt out. */
function spoken(text: string): string[] {
  const spelt = text
    .toLowerCase()
    .replace(/\(.*?\)/g, '')
    .replaceAll('*', ' star ')
    .replaceAll('#', ' pound ')
    .replace(/\b(\d)00\b/g, '$1 hundred')
    .replace(/\d/g, (digit) => ` ${DIGITS[Number(digit)]} `);
  return spelt.match(/[a-z']+/g) ?? [];
}

function editDistance(said: readonly string[], written: readonly string[]): number {
  let row = [...Array(written.length + 1).keys()];
  for (const [index, word] of said.entries()) {
    const next = [index + 1];
    written.forEach((other, at) =>
      next.push(Math.min(row[at]! + Number(word !== other), row[at + 1]! + 1, next[at]! + 1)),
    );
    row = next;
  }
  return row.at(-1)!;
}

function tone(frequenciesHz: readonly number[], ms: number): Int16Array {
  const wave = (index: number, hz: number): number => 5000 * Math.sin((2 * Math.PI * hz * index) / SAMPLE_RATE_HZ);
  return silence(ms).map((_, index) => frequenciesHz.reduce((sum, hz) => sum + wave(index, hz), 0));
}

function soundsWithoutSpeech(): [string, Int16Array][] {
  const pieceSamples = 10 * SAMPLE_RATE_HZ;
  const music = readdirSync(MUSIC).flatMap((file) => {
    const samples = recording(`${MUSIC}/${file}`);
    return Array.from({ length: Math.floor(samples.length / pieceSamples) }, (_, piece): [string, Int16Array] => [
      `${file} at ${piece * 10} s`,
      samples.slice(piece * pieceSamples, (piece + 1) * pieceSamples),
    ]);
  });
  return [
    ['silence', silence(5000)],
    ['American ringing', joinSamples([tone([440, 480], 2000), silence(4000), tone([440, 480], 2000)])],
    ['British ringing', joinSamples([tone([400, 450], 400), silence(200), tone([400, 450], 400)])],
    ['European ringing', tone([425], 1000)],
    ['beep', recording(`${SOUNDS}/beep.wav`)],
    ...music,
  ];
}

/** User time, which other work on the machine changes least. From Linux's /proc, whose times are in hundredths of a second. */
function usageOf(pid: number | undefined): { cpuSeconds: number; peakMegabytes: number } {
  const user = Number(readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ')[11]);
  const peakKilobytes = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]);
  return { cpuSeconds: user / 100, peakMegabytes: Math.round(peakKilobytes / 1024) };
}

const absent = [SOUNDS, SCRIPTS, MUSIC].filter((path) => !existsSync(path));
if (absent.length > 0) {
  console.error(
    `There is no ${absent.join(', ')}. Install asterisk-core-sounds-en, asterisk-core-sounds-en-wav and ` +
      'asterisk-moh-opsound-wav. Slim container images drop /usr/share/doc: see /etc/dpkg/dpkg.cfg.d.',
  );
  process.exit(2);
}

const model = process.argv[2] ?? 'base';
const hints = Object.fromEntries(LANGUAGES.map(({ code, hint }) => [code, hint]));
const recogniser = new LocalRecogniser({ folder: await modelFolder(model), cacheFolder: cacheFolder(), hints });
await recogniser.transcribe({ samples: silence(0), segments: [], languages });
const atStart = usageOf(recogniser.pid);

const prompts = promptsWithPress();
const total = { words: 0, errors: 0, options: 0, read: 0, invented: 0, seconds: 0 };
/** Menus that say "press" for only some of their keys. */
const terse = { options: 0, read: 0 };
const shortPromptsCpuSeconds: number[] = [];
for (const { id, script } of prompts) {
  const samples = recording(`${SOUNDS}/${id}.wav`);
  const speech = segmented(samples);
  const before = usageOf(recogniser.pid).cpuSeconds;
  const texts = await recogniser.transcribe(speech);
  if (samples.length <= 10 * SAMPLE_RATE_HZ) shortPromptsCpuSeconds.push(usageOf(recogniser.pid).cpuSeconds - before);

  const { options } = readPrompt(withPauses(speech, texts));
  const expected = expectedOptions(id, script);
  const missed = expected.filter(
    ({ key, label }) => !options.some((option) => option.key === key && option.label.toLowerCase().includes(label)),
  );
  const invented = options.filter(({ key }) => !expected.some((option) => option.key === key));
  if (missed.length + invented.length > 0) {
    const list = (wrong: readonly { key: string | undefined; label: string }[]): string =>
      wrong.map(({ key, label }) => `${key ?? 'no key'}=${label}`).join(', ') || 'none';
    console.log(
      `${id}: missed ${list(missed)}; invented ${list(invented)}\n  ${texts.map(({ text }) => text).join(' | ')}`,
    );
  }
  total.words += spoken(script).length;
  total.errors += editDistance(spoken(script), spoken(texts.map(({ text }) => text).join(' ')));
  total.options += expected.length;
  total.read += expected.length - missed.length;
  if (spoken(script).filter((word) => word === 'press').length < expected.length) {
    terse.options += expected.length;
    terse.read += expected.length - missed.length;
  }
  total.invented += invented.length;
  total.seconds += samples.length / SAMPLE_RATE_HZ;
}
const atEnd = usageOf(recogniser.pid);

// Each is passed off as one segment of speech, so that nothing but the recogniser's own gate stands in the way.
const others = soundsWithoutSpeech();
let worded = 0;
for (const [name, samples] of others) {
  const [words] = await recogniser.transcribe({
    samples,
    segments: [{ startMs: 0, endMs: samples.length / SAMPLES_PER_MS }],
    languages,
  });
  if (!words?.text) continue;
  worded++;
  console.log(`${name}: "${words.text}"`);
}
await recogniser.close();

const medianSeconds = shortPromptsCpuSeconds.sort((a, b) => a - b)[shortPromptsCpuSeconds.length >> 1]!;
console.log(`${model}: ${prompts.length} prompts, ${Math.round(total.seconds)} s
word errors    ${percent(total.errors / total.words)} (${total.errors} of ${total.words}; at most ${percent(MOST_WORD_ERRORS)})
options read   ${percent(total.read / total.options)} (${total.read} of ${total.options}; at least ${percent(LEAST_OPTIONS_READ)}), ${total.invented} invented
               ${terse.read} of ${terse.options} in menus with more keys than "press"
without speech ${worded} of ${others.length} sounds got words
user CPU       ${((atEnd.cpuSeconds - atStart.cpuSeconds) / total.seconds).toFixed(3)} s per second of audio, ${atStart.cpuSeconds} s to start
               ${medianSeconds.toFixed(2)} s a prompt, the median for prompts of up to 10 s
memory         ${atEnd.peakMegabytes} MB at its peak`);
const passed =
  total.errors / total.words <= MOST_WORD_ERRORS && total.read / total.options >= LEAST_OPTIONS_READ && worded === 0;
if (!passed) process.exitCode = 1;
