import { termsOf, type Term } from './terms.js';

export type Item =
  | { is: 'term'; term: Term }
  | { is: 'wildcard'; takes: 'anything' | 'words' | 'number'; written: string; capture?: string }
  | { is: 'choice'; of: Pattern[] };

/** What one step expects to hear. */
export type Pattern = Item[];

/** The text is no pattern. The message says what was expected. */
export class PatternError extends Error {}

const SPECIAL = /(\([^()|]*\|[^()]*\)|\{[^{}]*\}|\.{3,}|…)/;
const CAPTURE = /^\{\s*(\p{L}[\p{L}\p{M}\d _-]{0,59}?)\s*:\s*(number|words)\s*\}$/iu;

function itemsOf(piece: string): Pattern {
  if (piece.startsWith('(')) return [{ is: 'choice', of: piece.slice(1, -1).split('|').map(piecesOf) }];
  if (!piece.startsWith('{')) return [{ is: 'wildcard', takes: 'anything', written: '...' }];
  if (/^\{\s*number\s*\}$/i.test(piece)) return [{ is: 'wildcard', takes: 'number', written: piece }];
  const [, capture, takes] = CAPTURE.exec(piece) ?? [];
  if (capture === undefined) throw new PatternError('expected {name}, {number}, {name: number} or {name: words}.');
  return [{ is: 'wildcard', takes: takes?.toLowerCase() === 'number' ? 'number' : 'words', written: piece, capture }];
}

function piecesOf(text: string): Pattern {
  return text.split(SPECIAL).flatMap((piece, index): Pattern => {
    if (index % 2 === 1) return itemsOf(piece);
    if (/[{}]/.test(piece)) throw new PatternError('expected every { to be closed by a }.');
    if (piece.includes('|')) throw new PatternError('expected alternatives in one pair of brackets: (this|that).');
    return literalPattern(piece);
  });
}

export function literalPattern(text: string): Pattern {
  return termsOf([text]).map((term) => ({ is: 'term', term }));
}

/** Reads `...`, `(this|that)`, `{number}` and captures. Placeholders have to be filled in first. */
export function parsePattern(text: string): Pattern {
  // "${number}" is spoken with its unit last.
  const pattern = piecesOf(text.replaceAll(/\$(\{(?:[^{}]*:)?\s*number\s*\})/gi, '$1 dollars'));
  if (pattern.length === 0) throw new PatternError('expected some words, or ... for any words.');
  const isAnything = pattern.every((item) => item.is === 'wildcard' && item.takes === 'anything');
  return isAnything ? [{ is: 'wildcard', takes: 'words', written: '...' }] : pattern;
}

/** The names that are captured whichever choices are taken. */
export function capturesOf(pattern: Pattern): string[] {
  return pattern.flatMap((item) => {
    if (item.is === 'choice')
      return item.of.map(capturesOf).reduce((all, names) => all.filter((name) => names.includes(name)));
    return item.is === 'wildcard' ? (item.capture ?? []) : [];
  });
}
