import type { IvrMap, MapNode } from '#libs/map/format';
import { diagramOf, FAULT_COLOURS } from './diagram.js';

// Mermaid's defaults, which only the page that hosts a diagram may raise.
const DEFAULT_MAX_EDGES = 500;
const DEFAULT_MAX_TEXT_SIZE = 50_000;

const BRACKETS: Record<MapNode['kind'], [string, string]> = {
  menu: ['[', ']'],
  input: ['[/', '/]'],
  message: ['(', ')'],
  hangup: ['([', '])'],
  transfer: ['([', '])'],
  voicemail: ['([', '])'],
  silence: ['([', '])'],
};

/**
 * Mermaid reads HTML, Markdown, icons, maths and directives inside a quoted label, so all but plain words become
 * entity codes. Its lexer also takes any line with "direction LR" in it for a statement. It looks for `$$`, `\n`
 * and icons again after decoding, so an invisible word joiner breaks those up.
 */
function escape(text: string): string {
  return text
    .replace(/\$(?=\$)|\\(?=n)|:(?=fa-)/g, '$&\u2060')
    .replace(/[^\p{L}\p{N} ,.'?…]|d(?=irection)/gu, (character) => `#${character.codePointAt(0)};`);
}

function label(lines: string[]): string {
  return `"${lines.map(escape).join('<br>')}"`;
}

/** The map as a Mermaid flowchart. */
export function toMermaid(map: IvrMap): string {
  const { boxes, arrows } = diagramOf(map);
  const statements = [
    ...boxes.map(({ id, kind, lines, fault }) => {
      const [open, close] = BRACKETS[kind];
      return `${id}${open}${label(lines)}${close}${fault ? `:::${fault}Finding` : ''}`;
    }),
    ...arrows.map(
      ({ from, to, lines, quiet }) =>
        `${from} ${quiet ? '-.->' : '-->'}${lines.length > 0 ? `|${label(lines)}|` : ''} ${to}`,
    ),
    ...Object.entries(FAULT_COLOURS).map(
      ([fault, { fill, line }]) => `classDef ${fault}Finding fill:${fill},stroke:${line},stroke-width:2px,color:#000`,
    ),
  ];
  const body = statements.map((statement) => `  ${statement}\n`).join('');
  const tooLarge = arrows.length > DEFAULT_MAX_EDGES || body.length > DEFAULT_MAX_TEXT_SIZE;
  const hint = tooLarge
    ? '  %% To draw a map this large, raise maxEdges and maxTextSize in Mermaid, or use DOT.\n'
    : '';
  return `flowchart LR\n${hint}${body}`;
}
