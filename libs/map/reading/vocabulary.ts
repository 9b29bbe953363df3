import { VALUE_KINDS, type PairListName, type PatternName, type ValueKind, type WordListName } from './language.js';
import { LANGUAGES } from './languages.js';

/** One set of phrases, compiled for the three ways in which a passage is searched. */
export interface Pattern {
  anywhere: RegExp;
  starting: RegExp;
  ending: RegExp;
}

function compile(lines: readonly string[]): Pattern {
  // A space may span a full stop, as punctuation cannot be trusted. A gap may not, or it would join unrelated words.
  const source =
    lines
      .join('|')
      .replaceAll(/\((?!\?)/g, '(?:')
      .replaceAll(/~ | /g, (found) => (found === ' ' ? '\\s' : '(?:\\w+ ){0,4}?'))
      .replaceAll('%', '\\w*') || '(?!)';
  return {
    anywhere: new RegExp(`\\b(?=\\w)(?:${source})\\b`, 'gm'),
    starting: new RegExp(`(?:${source})\\b`, 'ym'),
    ending: new RegExp(`(?<=\\b(?:${source}) )`, 'ym'),
  };
}

const compiled = new Map<PatternName, Pattern>();

/** The reader is never told the language, and one prompt can mix several: every list is the union of them all. */
export function patternOf(name: PatternName): Pattern {
  let pattern = compiled.get(name);
  if (!pattern) compiled.set(name, (pattern = compile(LANGUAGES.flatMap((language) => language[name]))));
  return pattern;
}

const setOf = (name: WordListName): ReadonlySet<string> => new Set(LANGUAGES.flatMap((language) => language[name]));

const mapOf = (name: PairListName): ReadonlyMap<string, string> =>
  new Map(LANGUAGES.toReversed().flatMap((language) => language[name]));

export const KEY_FILLERS = setOf('keyFillers');
export const OR = setOf('or');
export const AND = setOf('and');
export const THROUGH = setOf('through');
export const POSSESSIVES = setOf('possessives');
export const STOP_WORDS = setOf('stopWords');
export const VARIABLES = new Set([...setOf('variables'), ...setOf('ordinals')]);

export const SPELLINGS = mapOf('spellings');
export const NUMBERS = mapOf('numbers');
export const MULTIPLES = mapOf('multiples');
export const HOMOPHONES = mapOf('homophones');
export const MISHEARINGS = mapOf('mishearings');
export const SYNONYMS = mapOf('synonyms');

export const VALUES: readonly (readonly [ValueKind, Pattern])[] = VALUE_KINDS.map((kind) => [
  kind,
  compile(LANGUAGES.flatMap((language) => language.values[kind] ?? [])),
]);

/** A question is answered in its own language. */
export const YES_NO = LANGUAGES.map(({ yesNoQuestions, yesAndNo }) => ({
  questions: compile(yesNoQuestions),
  answers: yesAndNo,
}));
