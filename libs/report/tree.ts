import picocolors from 'picocolors';
import type { IvrMap } from '#libs/map/format';
import { isFallback, isQuiet, type Branch, type Outline } from './outline.js';
import { markedOutlineOf } from './places.js';
import { clip, columnsOf, oneLine } from './plain-text.js';
import { inputName, outcomeName, wordsOf } from './wording.js';

export interface TreeOptions {
  /** No line takes more columns than this. */
  width: number;
  colour: boolean;
}

type Tint = 'dim' | 'bold' | 'cyan' | 'red' | 'yellow' | 'reset';

interface Part {
  text: string;
  tint: Tint;
}

// A shorter excerpt says nothing.
const MIN_WORDS_COLUMNS = 12;
// Enough of a label or an outcome to recognise it, when a finding needs the room.
const MIN_PART_COLUMNS = 10;

function marksOf({ findings }: Branch): Part[] {
  const open = findings.filter(({ accepted, severity }) => accepted === undefined && severity !== 'note');
  const typesOf = (severity: string): string[] => [
    ...new Set(open.filter((finding) => finding.severity === severity).map(({ type }) => oneLine(type))),
  ];
  return [
    ...typesOf('error').map((type): Part => ({ text: `✗ ${type}`, tint: 'red' })),
    ...typesOf('warning').map((type): Part => ({ text: `! ${type}`, tint: 'yellow' })),
  ];
}

/** The parts of a line. When they do not fit, the words give way first, then the outcome, then the label. */
function partsOf(outline: Outline, branch: Branch, columns: number): Part[] {
  const isMenu = branch.outcome === 'opens' && branch.node?.kind === 'menu';
  const key: Part = { text: `[${oneLine(inputName(branch.input ?? 'start'))}]`, tint: 'cyan' };
  const label: Part = { text: oneLine(branch.label ?? ''), tint: isMenu ? 'bold' : 'reset' };
  const words: Part = { text: '', tint: 'dim' };
  const outcome: Part = { text: isMenu ? '' : `→ ${oneLine(outcomeName(outline, branch))}`, tint: 'reset' };
  const parts = [key, label, words, outcome, ...marksOf(branch)];
  const spare = (): number => parts.reduce((left, { text }) => left - (text ? columnsOf(text) + 1 : 0), columns + 1);

  for (const part of [outcome, label])
    if (spare() < 0) part.text = clip(part.text, Math.max(MIN_PART_COLUMNS, columnsOf(part.text) + spare()));
  const room = spare() - ' “”'.length;
  const heard = room >= MIN_WORDS_COLUMNS ? oneLine(wordsOf(branch)) : '';
  if (heard) words.text = `“${clip(heard, room)}”`;
  return parts.filter(({ text }) => text);
}

/** A menu's ways back share one line. Its routine timeout and wrong-key edges are left to the report. */
function waysBack(outline: Outline, branch: Branch): string {
  return branch.children
    .filter((child) => isQuiet(outline, child) && !isFallback(child.input))
    .map((child) => oneLine(`[${inputName(child.input ?? '')}] ${outcomeName(outline, child)}`))
    .join(', ');
}

/** The menu tree for a terminal, one string a line. A map with no nodes gives no lines. */
export function textTree(map: IvrMap, { width, colour }: TreeOptions): string[] {
  const outline = markedOutlineOf(map);
  const colours = picocolors.createColors(colour);
  const lines: string[] = [];

  function write(stem: string, parts: Part[]): void {
    let line = stem && colours.dim(stem);
    let left = width - stem.length;
    for (const [position, { text, tint }] of parts.entries()) {
      const shown = clip(position === 0 ? text : ` ${text}`, left);
      if (shown) line += tint === 'reset' ? shown : colours[tint](shown);
      if (shown.endsWith('…') && !text.endsWith('…')) break;
      left -= columnsOf(shown);
    }
    lines.push(line);
  }

  // Very deep branches lose the left of their stem, so that half of the line stays for the text.
  const shorten = (stem: string): string => stem.slice(Math.max(0, stem.length - Math.floor(width / 2)));
  const pending: { row: Branch | string; stem: string; indent: string }[] = outline.roots
    .map((row) => ({ row, stem: '', indent: '' }))
    .reverse();
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { row, stem, indent } = next;
    if (typeof row === 'string') {
      write(stem, [{ text: row, tint: 'dim' }]);
      continue;
    }
    write(stem, partsOf(outline, row, width - stem.length));
    const rows = [...row.children.filter((child) => !isQuiet(outline, child)), waysBack(outline, row)].filter(Boolean);
    for (const [fromEnd, child] of rows.reverse().entries())
      pending.push({
        row: child,
        stem: shorten(indent + (fromEnd === 0 ? '└─ ' : '├─ ')),
        indent: shorten(indent + (fromEnd === 0 ? '   ' : '│  ')),
      });
  }
  return lines;
}
