import type { IvrMap, MapNode } from '#libs/map/format';
import { diagramOf, FAULT_COLOURS, type Arrow, type Box } from './diagram.js';
import { clip, oneLine } from './plain-text.js';

const TITLE_COLUMNS = 120;

const SHAPES: Record<MapNode['kind'], string> = {
  menu: 'shape=box',
  input: 'shape=box, peripheries=2',
  message: 'shape=note',
  hangup: 'shape=box, style="rounded,filled"',
  transfer: 'shape=box, style="rounded,filled"',
  voicemail: 'shape=box, style="rounded,filled"',
  silence: 'shape=box, style="rounded,filled"',
};

/** Graphviz expands both backslash escapes (`\N`) and HTML entities in a quoted label. */
function label(...lines: string[]): string {
  return `label="${lines.map((line) => line.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')).join('\\n')}"`;
}

function boxStatement({ id, kind, lines, fault }: Box): string {
  const colours = fault && FAULT_COLOURS[fault];
  const paint = colours ? `, color="${colours.line}", fillcolor="${colours.fill}", penwidth=2` : '';
  return `${id} [${label(...lines)}, ${SHAPES[kind]}${paint}]`;
}

function arrowStatement({ from, to, lines, quiet }: Arrow): string {
  const paint = quiet ? ', style=dashed, color="#a0a8b3", fontcolor="#667080"' : '';
  return `${from} -> ${to} [${label(...lines)}${paint}]`;
}

/** The map in Graphviz's DOT language. */
export function toDot(map: IvrMap): string {
  const { boxes, arrows } = diagramOf(map);
  const statements = [
    `graph [${label(clip(oneLine(map.target), TITLE_COLUMNS))}, labelloc=t, rankdir=LR, fontname=Helvetica]`,
    'node [fontname=Helvetica, fontsize=11, style=filled, fillcolor=white, color="#667080", margin="0.2,0.1"]',
    'edge [fontname=Helvetica, fontsize=10]',
    ...boxes.map(boxStatement),
    ...arrows.map(arrowStatement),
  ];
  return `digraph ivr {\n${statements.map((statement) => `  ${statement};\n`).join('')}}\n`;
}
