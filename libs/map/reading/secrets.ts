import { cardinalsAt, numberPartsOf, type NumberPart } from './numbers.js';
import { fold, MAX_WORD_CHARACTERS } from './spelling.js';
import { AND, HOMOPHONES, MISHEARINGS, MULTIPLES } from './vocabulary.js';

/** Shorter values would hide the keys of every menu. */
const MIN_MASKED_CHARACTERS = 3;
/** Stands between segments. It is white space, so a number runs on across it. */
const SEGMENT_BREAK = '\u2029';

/** A digit or a number word, and the characters that it was written with. */
interface Piece {
  part: NumberPart;
  start: number;
  end: number;
  /** 2 for "double", which has no value of its own. */
  times?: number;
  /** It is a digit written directly after another. */
  glued?: boolean;
}

interface Mask {
  start: number;
  end: number;
  name: string;
}

function piecesOf(written: string, start: number, text: string): Piece[] {
  const end = start + written.length;
  if (/\d/.test(written)) return [{ part: Number(written), start, end, glued: /\d/.test(text.charAt(start - 1)) }];
  const word = fold(written.slice(0, MAX_WORD_CHARACTERS));
  if (MULTIPLES.has(word)) return [{ part: 'and', start, end, times: Number(MULTIPLES.get(word)) }];
  if (AND.has(word)) return [{ part: 'and', start, end }];
  const parts = numberPartsOf(word);
  const digit = HOMOPHONES.get(word) ?? MISHEARINGS.get(word) ?? '';
  return (parts.length === 0 && /\d/.test(digit) ? [Number(digit)] : parts).map((part) => ({ part, start, end }));
}

/** The stretches of a text that hold only numbers, punctuation and white space. */
function runsIn(text: string): Piece[][] {
  const runs: Piece[][] = [[]];
  for (const { 0: written, index } of text.matchAll(/\d|[\p{L}\p{M}]+/gu)) {
    const pieces = piecesOf(written, index, text);
    if (pieces.length > 0) runs.at(-1)?.push(...pieces);
    else if (runs.at(-1)?.length && !/^dash$|^hyphen$/i.test(written)) runs.push([]);
  }
  return runs;
}

/** "48 thousand 213": numerals of up to three digits as one part each, so that they can be read with number words. */
function grouped(run: readonly Piece[]): Piece[] {
  const pieces: Piece[] = [];
  for (const piece of run) {
    const last = pieces.at(-1);
    if (!piece.glued || !last?.part || last.end - last.start >= 3) pieces.push({ ...piece });
    else Object.assign(last, { part: Number(last.part) * 10 + Number(piece.part), end: piece.end });
  }
  return pieces;
}

function masksIn(run: readonly Piece[], digits: string, name: string): Mask[] {
  const parts = run.map(({ part }) => part);
  const failed = new Set<number>();
  /** The end of a reading of `digits` from `done` on that starts at a piece, or 0. */
  const readFrom = (at: number, done: number): number => {
    if (done === digits.length) return at;
    const state = at * digits.length + done;
    if (at >= run.length || failed.has(state)) return 0;
    const times = run[at]?.times;
    const readings = times
      ? [{ said: String(parts[at + 1]).repeat(times), to: at + 2 }]
      : cardinalsAt(parts, at).map(({ value, to }) => ({ said: String(value), to }));
    if (done > 0 && parts[at] === 'and' && parts[at - 1] !== 'and') readings.unshift({ said: '', to: at + 1 });
    for (const { said, to } of readings.toReversed()) {
      const end = digits.startsWith(said, done) ? readFrom(to, done + said.length) : 0;
      if (end) return end;
    }
    failed.add(state);
    return 0;
  };
  return run.flatMap(({ start }, at) => {
    const last = run[readFrom(at, 0) - 1];
    return last ? [{ start, end: last.end, name }] : [];
  });
}

/** An answer with letters in it, said whole or spelt out. */
function wordMasks(text: string, value: string, name: string): Mask[] {
  const characters = value.match(/[\p{L}\d]/gu) ?? [];
  if (characters.length < MIN_MASKED_CHARACTERS || !/\p{L}/u.test(value)) return [];
  const pattern = new RegExp(`(?<![\\p{L}\\d])${characters.join('[^\\p{L}\\d]{0,3}')}(?![\\p{L}\\d])`, 'giu');
  return [...text.matchAll(pattern)].map(({ 0: found, index }) => ({ start: index, end: index + found.length, name }));
}

/**
 * Replaces each answer that is read back with `{name}`. A value that spans segments leaves its name in the first
 * and nothing in the others, so there are as many texts as before.
 */
export function maskValues(texts: readonly string[], answers: Record<string, string>): string[] {
  const entries = Object.entries(answers);
  if (entries.length === 0 || texts.length === 0) return [...texts];
  const text = texts.map((segment) => segment.replaceAll(SEGMENT_BREAK, ' ')).join(SEGMENT_BREAK);
  const runs = runsIn(text).flatMap((run) => [run, grouped(run)]);
  const masks = entries.flatMap(([name, value]) => {
    // A number is often read back without its leading zeros, and each field of "1234#5678#" on its own.
    const fields = [value, ...value.split(/[#*]/)].map((field) => field.replaceAll(/\D/g, ''));
    const forms = [...new Set(fields.flatMap((digits) => [digits, digits.replace(/^0+/, '')]))];
    const spoken = forms
      .filter((digits) => digits.length >= MIN_MASKED_CHARACTERS)
      .flatMap((digits) => runs.flatMap((run) => masksIn(run, digits, name)));
    return [...spoken, ...wordMasks(text, value, name)];
  });
  if (masks.length === 0) return [...texts];

  let masked = '';
  let done = 0;
  for (const { start, end, name } of masks.toSorted((a, b) => a.start - b.start || b.end - a.end)) {
    if (end <= done) continue;
    if (start >= done) masked += `${text.slice(done, start)}{${name.replaceAll(SEGMENT_BREAK, ' ')}}`;
    masked += SEGMENT_BREAK.repeat(text.slice(Math.max(start, done), end).split(SEGMENT_BREAK).length - 1);
    done = end;
  }
  const results = (masked + text.slice(done)).split(SEGMENT_BREAK);
  return results.map((result, index) => (result === texts[index] ? result : result.replace(/^[\s.,]+/, '')));
}
