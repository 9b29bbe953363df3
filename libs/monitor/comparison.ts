import { walkerOf } from '#libs/map/baseline';
import { type Difference, differences } from '#libs/map/diff';
import type { Finding, IvrMap } from '#libs/map/format';
import { keyOf } from './standing.js';

const DIFFERENCES: Record<Difference['type'], true> = {
  'prompt-changed': true,
  'option-added': true,
  'option-removed': true,
  'option-moved': true,
  'route-changed': true,
};

/** A crawl with a baseline lists these among its findings. They say nothing of its map by itself. */
export const isDifference = ({ type }: Pick<Finding, 'type'>): boolean => Object.hasOwn(DIFFERENCES, type);

export interface Comparison {
  differences: (Difference & { oldNode: string | undefined })[];
  newFindings: Finding[];
  goneFindings: Finding[];
}

/** The findings of one map that another lacks. */
export function findingsBeyond(map: IvrMap, other: IvrMap): Finding[] {
  const known = new Set(other.findings.map(keyOf));
  return map.findings.filter((finding) => !isDifference(finding) && !known.has(keyOf(finding)));
}

export function compare(older: IvrMap, newer: IvrMap): Comparison {
  return {
    differences: differences(older, newer).map((each) => ({ ...each, oldNode: counterpart(older, newer, each) })),
    newFindings: findingsBeyond(newer, older),
    // What an unfinished crawl lacks may still be there.
    goneFindings: newer.complete ? findingsBeyond(older, newer) : [],
  };
}

/** A difference in an option has the path through that option, and the node of its menu. */
function counterpart(older: IvrMap, newer: IvrMap, { type, path, node }: Difference): string | undefined {
  const isAtMenu = type.startsWith('option-') || nodeAt(newer, path) !== node;
  return nodeAt(older, isAtMenu ? path.slice(0, -1) : path);
}

function nodeAt(map: IvrMap, path: readonly string[]): string | undefined {
  const walker = walkerOf(map);
  let node = walker.stopAfter(map.root);
  for (const input of path) {
    const edge = node && walker.edgesFrom(node.id).find((each) => each.input === input);
    node = edge && walker.stopAfter(edge.to);
  }
  return node?.id;
}
