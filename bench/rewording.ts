// `npm run bench rewording`: how well imprints tell a misheard word from a changed one. Needs Debian's sox.
import { imprintOf } from '#libs/audio/imprint';
import { SoundLibrary } from '#libs/audio/library';
import { inOlderWords, type Phrase } from '#libs/map/by-ear';
import { synthesise } from '#libs/speech/voice';
import { type Condition, hear, LINES } from './lines/hearing.js';

/** Each word and its nearest neighbour, which is the hardest change to hear. */
const CHANGES = [
  'For [sales|service], press 1.',
  'Your [debit|credit] card is ready.',
  'Your order has [|not ]been sent.',
  'For a [loan|line], press 2.',
  'For billing, press [5|9].',
  'For billing, press [2|3].',
  'You [can|cannot] pay by card.',
  'The office is [open|closed] today.',
  'To [start|stop] service, press 1.',
  'To report a [lost|stolen] card, press 1.',
  'The [north|south] branch is near.',
  'For [cards|cars], press 4.',
];
const REPLAYS = 2;

function phraseOf(line: Condition, audio: Int16Array, text: string): Phrase[] {
  const library = new SoundLibrary();
  const clips = hear(library, line, audio).flatMap(({ sounds }) => library.samples(sounds[0] ?? '') ?? []);
  return [{ text, imprint: clips.map(imprintOf).join('') }];
}

const prompts: { text: string; audio: Int16Array }[][] = [];
for (const voice of ['rms', 'slt', 'awb'] as const) {
  for (const change of CHANGES) {
    const texts = ['$1', '$2'].map((side) => change.replace(/\[(.*)\|(.*)\]/, side));
    prompts.push(await Promise.all(texts.map(async (text) => ({ text, audio: await synthesise(text, voice) }))));
  }
}

const rows = Object.entries(LINES).map(([name, line]) => {
  let [trials, alarms, missed] = [0, 0, 0];
  for (const [was, is] of Array.from({ length: REPLAYS }, () => prompts).flat()) {
    if (!was || !is) continue;
    const older = phraseOf(line, was.audio, was.text);
    trials++;
    alarms += Number(inOlderWords(older, phraseOf(line, was.audio, is.text)) !== was.text);
    missed += Number(inOlderWords(older, phraseOf(line, is.audio, is.text)) === was.text);
  }
  return [name, { trials, 'misheard, and reported': alarms, 'changed, and missed': missed }] as const;
});
console.table(Object.fromEntries(rows));
process.exit();
