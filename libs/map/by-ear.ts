import { distance } from 'fastest-levenshtein';
import { ROW_MS, rowsOf } from '#libs/audio/imprint';
import { type Parting, partingsOf } from '#libs/audio/partings';
import { saidIn } from './baseline.js';
import type { IvrMap, MapNode, MapSound } from './format.js';
import { plainWordsOf } from './reading/spelling.js';
import { HOMOPHONES } from './reading/vocabulary.js';
import { matchesWhole } from './script.js';
import { sameWords, scriptOf } from './utterance.js';

/** How far the audio may differ. A single word may be nearly the old one, but two or more would be heard plainly. */
const LEAST_WEIGHT = { oneWord: 4, more: 8 };
/** A spoken number takes no longer than this for each of its digits, and once more. */
const DIGIT_MS = 450;
const SLOT_WORDS = 3;
/** Many words sound alike for so long. */
const STRAY_MS = 450;
/** Which of a map's sounds a new one is compared with: those of about its length, and of them the nearest in words. */
const [MOST_LONGER, MOST_TRIED] = [0.25, 3];
/** Beyond any prompt. It bounds the work on a map that no crawl wrote. */
const MOST_PHRASES = 100;

export interface Phrase {
  text: string;
  imprint: string | undefined;
}

export const saysSame = (now: string, before: string): boolean => sameWords(saidIn(now), saidIn(before));
export const wordsOf = (phrases: readonly Phrase[]): string => phrases.map(({ text }) => text).join(' ');

export function soundIn({ sounds = {} }: IvrMap, sound: string): MapSound | undefined {
  return Object.hasOwn(sounds, sound) ? sounds[sound] : undefined;
}

/** What some nodes say, sound by sound. A sound that runs from one node into the next is one phrase. */
export function phrasesOf(map: IvrMap, nodes: readonly MapNode[]): Phrase[] {
  const all: Phrase[] = [];
  for (const { transcript, phrases = [] } of nodes) {
    const words = transcript?.split(' ') ?? [];
    const fits = phrases.reduce((sum, phrase) => sum + phrase.words, 0) === words.length;
    for (const [at, { sound, words: count }] of (fits ? phrases : [{ sound: '', words: words.length }]).entries()) {
      const imprint = soundIn(map, sound)?.imprint;
      const begun = at === 0 && imprint !== undefined && all.at(-1)?.imprint === imprint ? all.splice(-1) : [];
      if (count > 0)
        all.push({ text: wordsOf([...begun, { text: words.splice(0, count).join(' '), imprint }]), imprint });
    }
  }
  return all;
}

/** The amounts, dates and times in a text. "To" and "for" are none. */
function changingWords(text: string): string[][] {
  const said = saidIn(text);
  const runs: string[][] = [[]];
  scriptOf(said).loose.forEach((isLoose, at) => {
    const isLittle = plainWordsOf(said.words[said.wordAt[at]!]!.text).some((word) => HOMOPHONES.has(word));
    if (isLoose && !isLittle) runs.at(-1)!.push(said.tokens[at]!);
    else runs.push([]);
  });
  return runs.filter((run) => run.length > 0);
}

const hasNumber = (text: string): boolean => changingWords(text).some((run) => /\d/.test(run.join()));
const isNumber = ({ text, imprint }: Phrase): boolean =>
  imprint !== undefined && hasNumber(text) && saidIn(text).variable.every(Boolean);

function partingsBetween(was: MapSound, is: MapSound): Parting[] | undefined {
  const isOneWord = matchesWhole(saidIn(is.text), scriptOf(saidIn(was.text)), 1);
  return partingsOf(was.imprint, is.imprint, isOneWord ? LEAST_WEIGHT.oneWord : LEAST_WEIGHT.more);
}

/** The words that a map has for this very recording. Where only a number differs, the recogniser is believed. */
export function wordsByEar({ sounds = {} }: IvrMap, heard: MapSound): string | undefined {
  const withoutNumbers = (text: string): string =>
    saidIn(text)
      .tokens.join(' ')
      .replaceAll(/[\d*#]/g, '0');
  const longer = (other: MapSound): number => Math.abs(other.imprint.length / heard.imprint.length - 1);
  const oddness = (other: MapSound): number =>
    longer(other) + distance(other.text.slice(0, 500), heard.text) / Math.max(1, other.text.length, heard.text.length);
  const likeliest = Object.values(sounds)
    .filter((other) => longer(other) < MOST_LONGER)
    .map((other) => ({ other, odd: oddness(other) }))
    .sort((a, b) => a.odd - b.odd)
    .slice(0, MOST_TRIED);
  const same = likeliest.find(({ other }) => partingsBetween(other, heard)?.length === 0)?.other;
  return same && withoutNumbers(same.text) !== withoutNumbers(heard.text) ? same.text : undefined;
}

/** Whether they are the same recordings, apart from a number that has changed. */
function soundSame(older: readonly Phrase[], newer: readonly Phrase[]): boolean {
  if ([...older, ...newer].some(({ imprint }) => imprint === undefined)) return false;
  const [was, is] = [wordsOf(older), wordsOf(newer)];
  const joined = (phrases: readonly Phrase[]): string => phrases.map(({ imprint }) => imprint).join('');
  const partings = partingsBetween({ text: was, imprint: joined(older) }, { text: is, imprint: joined(newer) });
  const [before, now] = [changingWords(was), changingWords(is)];
  // A number that was spliced in may be misheard as anything.
  const isSpliced = [...older, ...newer].some((phrase) => isNumber(phrase) || !phrase.text.includes(' '));
  const excusedMs = Array.from({ length: (isSpliced ? Math.max : Math.min)(before.length, now.length) }, (_, at) => {
    const [number = [], other = []] = [before[at], now[at]];
    return other.join() === number.join() ? [] : DIGIT_MS * (1 + Math.max(number.length, other.length));
  }).flat();
  return partings !== undefined && fitWithin(partings, excusedMs);
}

/** Two numbers may agree for a syllable, so several partings can lie within one. */
function fitWithin(partings: readonly Parting[], spansMs: readonly number[]): boolean {
  let [leftMs, next] = [-1, 0];
  return partings.every(({ ms, afterMs }) => {
    leftMs = afterMs + ms <= leftMs ? leftMs - afterMs - ms : (spansMs[next++] ?? 0) - ms;
    return leftMs >= 0;
  });
}

/** A short recording of its own where the other has a number is a value that the IVR fills in, and easily misheard. */
function hasSlot(phrases: readonly Phrase[], other: readonly Phrase[]): boolean {
  const otherText = wordsOf(other);
  if (!hasNumber(otherText)) return false;
  return phrases.some(({ text, imprint }, at) => {
    const isShort = imprint !== undefined && text.split(' ').length <= SLOT_WORDS;
    return isShort && saysSame(otherText, wordsOf(phrases.with(at, { text: '0', imprint })));
  });
}

/** On a bad line the ear can take the first word of a phrase for a short sound that it knows, and part them there. */
function opensWithStray([first, ...rest]: readonly Phrase[], other: readonly Phrase[]): boolean {
  const isShort =
    first?.imprint !== undefined && !first.text.includes(' ') && rowsOf(first.imprint).length * ROW_MS <= STRAY_MS;
  if (!isShort || other.length !== rest.length || !other[0]?.text.includes(' ')) return false;
  return saysSame(wordsOf(rest), wordsOf(other).replace(/^\S+ /, ''));
}

/** The newer words, but the older ones wherever the audio shows that only the recogniser has changed its mind. */
export function inOlderWords(older: readonly Phrase[], newer: readonly Phrase[]): string {
  if (older.length > MOST_PHRASES || newer.length > MOST_PHRASES) return wordsOf(newer);
  const settle = (was: readonly Phrase[], is: readonly Phrase[]): readonly Phrase[] => {
    // The recogniser may have written nothing for a short number. One that goes missing is still reported.
    if (was.length === 0 && is.length === 1 && is.every(isNumber)) return was;
    if (was.length === 0 || is.length === 0 || saysSame(wordsOf(is), wordsOf(was))) return is;
    if ([hasSlot, opensWithStray].some((excuses) => excuses(was, is) || excuses(is, was)) || soundSame(was, is))
      return was;
    return was.length === is.length && is.length > 1 ? is.flatMap((one, at) => settle([was[at]!], [one])) : is;
  };
  const settled: Phrase[] = [];
  let [oldFrom, newFrom] = [0, 0];
  newer.forEach((phrase, at) => {
    // Any changing word passes for any other, so it shows nothing of where two prompts are in step.
    if (saidIn(phrase.text).variable.every(Boolean)) return;
    const partner = older.findIndex(({ text }, oldAt) => oldAt >= oldFrom && saysSame(phrase.text, text));
    if (partner < 0) return;
    settled.push(...settle(older.slice(oldFrom, partner), newer.slice(newFrom, at)), phrase);
    [oldFrom, newFrom] = [partner + 1, at + 1];
  });
  return wordsOf([...settled, ...settle(older.slice(oldFrom), newer.slice(newFrom))]);
}
