// `npm run bench expectations [model]`: Debian's Asterisk prompts, through mu-law, against their published scripts.
import { existsSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { decodeMuLaw, encodeMuLaw } from '#libs/audio/g711';
import { SoundLibrary } from '#libs/audio/library';
import { decodeWav } from '#libs/audio/wav';
import { LANGUAGES } from '#libs/map/reading/languages';
import { AudioTranscriber, excerptOf } from '#libs/script/audio-transcriber';
import { Match } from '#libs/script/matching/match';
import { literalPattern } from '#libs/script/matching/pattern';
import { textOf } from '#libs/script/matching/terms';
import { openRecogniser } from '#libs/speech/open';

const SOUNDS = '/usr/share/asterisk/sounds/en_US_f_Allison';
const SCRIPTS = '/usr/share/doc/asterisk-core-sounds-en/core-sounds-en.txt.gz';
const LEAST_SHARE = 0.98;
/** Shorter clips are pieces from which Asterisk joins its prompts, and are never played alone. */
const LEAST_WORDS = 4;
const KEYS = ['zero', 'one', 'two', 'three', 'four', 'five', 'six', 'seven', 'eight', 'nine', 'star', 'pound'];
const KEY_OR_NUMBER = new RegExp(`\\b(?:\\d+|${KEYS.join('|')})\\b|[*#]`, 'gi');
/** Each key or number is changed in so many ways. Over the set, every key is put in the place of every other. */
const CHANGES_EACH = 2;

/** Published scripts that are not what is said. Model-labelled, from what Whisper wrote. */
const ERRATA: Record<string, [string, string]> = {
  'demo-congrats': ['you to get', 'you get'],
  'pbx-invalid': ['sorry,', 'sorry, but'],
  'pbx-invalidpark': ['sorry,', 'sorry, but'],
  'unidentified-no-callback': ['Un-indentified or witheld', 'Unidentified or withheld'],
};

function prompts(): { id: string; script: string }[] {
  const lines = gunzipSync(readFileSync(SCRIPTS))
    .toString()
    .matchAll(/^([\w/-]+):[ \t]*(.*)/gm);
  // Brackets hold stage directions, and dots stand for the pieces that are joined on.
  return [...lines]
    .map(([, id = '', text = '']) => ({ id, script: text.replaceAll(/\(.*?\)|\[.*?\]|<.*?>|\.{3}/g, ' ').trim() }))
    .filter(({ id, script }) => script.split(/\s+/).length >= LEAST_WORDS && existsSync(`${SOUNDS}/${id}.wav`));
}

let turn = 0;

function withOneKeyChanged(script: string): string[] {
  return [...script.matchAll(KEY_OR_NUMBER)].flatMap(({ 0: found, index }) =>
    Array.from({ length: CHANGES_EACH }, () => {
      const own = /\d$/.test(found)
        ? Number(found.at(-1))
        : KEYS.indexOf({ '*': 'star', '#': 'pound' }[found] ?? found.toLowerCase());
      const choices = /^\d\d/.test(found) ? 10 : KEYS.length;
      const other = (own + 1 + (turn++ % (choices - 1))) % choices;
      const written = /\d/.test(found) && other < 10 ? found.slice(0, -1) + other : KEYS[other];
      return script.slice(0, index) + written + script.slice(index + found.length);
    }),
  );
}

/** A "not" is taken out, or else put in. */
function withMeaningReversed(script: string): string[] {
  const reversed = / not /.test(script)
    ? script.replace(' not ', ' ')
    : script.replace(/\b(is|are|has|will) /, '$1 not ');
  return reversed === script ? [] : [reversed];
}

const hints = Object.fromEntries(LANGUAGES.map(({ code, hint }) => [code, hint]));
const recogniser = await openRecogniser({ model: process.argv[2] ?? 'base', hints });
const tally = (): { right: number; all: number } => ({ right: 0, all: 0 });
const totals = { true: tally(), key: tally(), not: tally() };
const uncorrected = tally();
let savedByAudio = 0;

for (const { id, script: published } of prompts()) {
  const script = published.replace(...(ERRATA[id] ?? ['', '']));
  // Each prompt is heard as on a first call, knowing no sound of the others.
  const library = new SoundLibrary();
  const transcriber = new AudioTranscriber(recogniser, library, Object.keys(hints));
  const excerpt = excerptOf(decodeMuLaw(encodeMuLaw(decodeWav(readFileSync(`${SOUNDS}/${id}.wav`)))), library);
  const asPublished = await Match.of([{ pattern: literalPattern(published), optional: false }], excerpt, transcriber);
  uncorrected.all++;
  uncorrected.right += Number((await asPublished.passing('whole')) !== undefined);
  const cases = { true: [script], key: withOneKeyChanged(script), not: withMeaningReversed(script) };
  let trueDifferences: string[] = [];
  for (const kind of ['true', 'key', 'not'] as const) {
    for (const text of cases[kind]) {
      const match = await Match.of([{ pattern: literalPattern(text), optional: false }], excerpt, transcriber);
      // A changed script has to fail for its change, and not only for what fails the true one too.
      const stretches = await match.judge('whole');
      const differences = stretches
        .filter(({ is }) => is === 'different')
        .map(({ expected, from, to }) => `[-${textOf(expected)}-]{+${textOf(match.heard.slice(from, to))}+}`);
      const isRight =
        kind === 'true' ? differences.length === 0 : differences.some((each) => !trueDifferences.includes(each));
      if (kind === 'true') trueDifferences = differences;
      if (kind === 'true' && isRight && match.byText('whole').some(({ is }) => is === 'different')) savedByAudio++;
      totals[kind].all++;
      totals[kind].right += Number(isRight);
      if (!isRight)
        console.log(
          `${id} ${kind === 'true' ? `fails: ${differences.join(' ')}` : `passes as: ${text}\n  heard: ${textOf(match.heard)}`}`,
        );
    }
  }
}
await recogniser.close();

const share = ({ right, all }: { right: number; all: number }): string =>
  `${((100 * right) / all).toFixed(1)}% (${right} of ${all})`;
console.log(`true expectations pass        ${share(totals.true)}, ${savedByAudio} of them by a second reading
  with ${Object.keys(ERRATA).length} scripts uncorrected  ${share(uncorrected)}
a changed key or number fails ${share(totals.key)}
an added or lost "not" fails  ${share(totals.not)}`);
if (Object.values(totals).some(({ right, all }) => !(right / all >= LEAST_SHARE))) process.exitCode = 1;
