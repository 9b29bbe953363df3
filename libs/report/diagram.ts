import type { IvrMap, MapNode } from '#libs/map/format';
import { isFallback, isReference, type Branch, type Outline } from './outline.js';
import { markedOutlineOf, worstSeverity } from './places.js';
import { clip, oneLine, wrap } from './plain-text.js';
import { inputName, KIND_NAMES } from './wording.js';

export type Fault = 'error' | 'warning';

export interface Box {
  /** Made here, because a map's own ids may be anything, keywords of the export's language included. */
  id: string;
  kind: MapNode['kind'];
  lines: string[];
  fault?: Fault;
}

export interface Arrow {
  from: string;
  to: string;
  /** One for each edge: Mermaid would draw only the last of a menu's ways to itself. */
  lines: string[];
  /** A timeout, a wrong key, or a way to a place that has a shorter path. */
  quiet: boolean;
}

export const FAULT_COLOURS: Record<Fault, { fill: string; line: string }> = {
  error: { fill: '#fdecea', line: '#b3261e' },
  warning: { fill: '#fff4d6', line: '#8a5a00' },
};

// Boxes of about this size keep a diagram of 100 menus legible.
const LINE_COLUMNS = 36;
const MAX_WORD_LINES = 3;

const fit = (text: string): string => clip(oneLine(text), LINE_COLUMNS);

/** The node that carries a branch's findings: the place that it leads to, or the menu whose key is at fault. */
function bearer(outline: Outline, branch: Branch): { node?: MapNode; byKey: boolean } {
  const own = [branch.node, ...branch.messages].find((node) => node && outline.homes.get(node.id) === branch);
  return own ? { node: own, byKey: false } : { node: branch.parent?.node, byKey: true };
}

/** What the Mermaid and DOT exports draw: every node and every edge, as short lines of plain text. */
export function diagramOf(map: IvrMap): { boxes: Box[]; arrows: Arrow[] } {
  const outline = markedOutlineOf(map);
  const boxes = new Map<string, Box>();
  // Nearest the start first: layouts break cycles in the order in which they meet the nodes.
  for (const node of [...outline.homes.keys()].flatMap((id) => outline.nodes.get(id) ?? [])) {
    const detail = node.asksFor ?? node.destination;
    const heading = `${node.id === map.root ? 'Start: ' : ''}${KIND_NAMES[node.kind]}${detail ? ` (${detail})` : ''}`;
    const lines = [fit(heading), ...wrap(oneLine(node.transcript ?? ''), LINE_COLUMNS, MAX_WORD_LINES)];
    boxes.set(node.id, { id: `n${boxes.size + 1}`, kind: node.kind, lines });
  }

  const forward = new Set<string>();
  for (const branch of outline.branches) {
    const walked = [branch.parent?.node, ...branch.messages, branch.node];
    for (const [position, to] of walked.entries())
      if (to && position > 0 && !(to === branch.node && isReference(branch)))
        forward.add(JSON.stringify([walked[position - 1]?.id, to.id]));

    const { node, byKey } = bearer(outline, branch);
    const box = node && boxes.get(node.id);
    for (const finding of branch.findings) {
      const severity = worstSeverity([finding]);
      if (!box || !severity || severity === 'note') continue;
      if (box.fault !== 'error') box.fault = severity;
      box.lines.push(fit(`${severity}: ${finding.type}${byKey ? ` (${inputName(branch.input ?? '')})` : ''}`));
    }
  }

  const arrows = new Map<string, Arrow>();
  for (const { from, to, input, label } of map.edges) {
    const [tail, head] = [boxes.get(from), boxes.get(to)];
    if (!tail || !head) continue;
    const ends = JSON.stringify([from, to]);
    const arrow = arrows.get(ends) ?? { from: tail.id, to: head.id, lines: [], quiet: true };
    const name = label ?? outline.nodes.get(from)?.options?.find(({ key }) => key === input)?.label;
    const text = input === 'auto' ? '' : fit(name ? `${inputName(input)}: ${name}` : inputName(input));
    if (text) arrow.lines.push(text);
    if (forward.has(ends) && !isFallback(input)) arrow.quiet = false;
    arrows.set(ends, arrow);
  }
  return { boxes: [...boxes.values()], arrows: [...arrows.values()] };
}
