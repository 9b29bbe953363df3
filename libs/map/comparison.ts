import { walkerOf } from './baseline.js';
import { DIFFERENCE_TYPES, sideBySide, type Difference } from './diff.js';
import type { Finding, IvrMap, MapNode } from './format.js';

/** What changed from one map of an IVR to a later one. */
export interface Comparison {
  /** `oldNode` is the counterpart of `node` in the older map. */
  differences: (Difference & { oldNode: string | undefined })[];
  newFindings: Finding[];
  /** Their paths and nodes are the older map's. */
  goneFindings: Finding[];
}

/** Besides the errors. Other warnings measure the line or the crawl, and come and go while the IVR stays as it is. */
const STEADY_WARNINGS = new Set(['hidden-option', 'inconsistent-keys', 'secret-read-back', 'no-lockout']);
/** Their path ends at a menu, where that of the others ends with an input of one. */
const ABOUT_MENUS = new Set(['loop', 'conflicting-prompts']);

const CHANGES = new Set<string>(DIFFERENCE_TYPES);

/** A crawl with a baseline lists these among its findings. They say nothing of its map by itself. */
export const isDifference = ({ type }: Pick<Finding, 'type'>): boolean => CHANGES.has(type);

const isCompared = (finding: Finding): boolean =>
  !isDifference(finding) && (finding.severity === 'error' || STEADY_WARNINGS.has(finding.type));

/** The menu that a path leaves the caller at. */
function stopOf(map: IvrMap, path: readonly string[]): MapNode | undefined {
  const walker = walkerOf(map);
  let node = walker.stopAfter(map.root);
  for (const input of path) {
    const edge = node && walker.edgesFrom(node.id).find((each) => each.input === input);
    node = edge && walker.stopAfter(edge.to);
  }
  return node;
}

/** A difference in an option has the path through that option, and the node of its menu. */
function counterpart(older: IvrMap, newer: IvrMap, { type, path, node }: Difference): string | undefined {
  const isAtMenu = type.startsWith('option-') || stopOf(newer, path)?.id !== node;
  return stopOf(older, isAtMenu ? path.slice(0, -1) : path)?.id;
}

/** A finding is the same one wherever its menu has moved to, and by whichever way a crawl came there. */
export function compare(older: IvrMap, newer: IvrMap): Comparison {
  const { differences, olderOf } = sideBySide(older, newer);
  const siteOf = (map: IvrMap, { type, path }: Finding): [MapNode | undefined, string | undefined] =>
    ABOUT_MENUS.has(type) ? [stopOf(map, path), undefined] : [stopOf(map, path.slice(0, -1)), path.at(-1)];
  const isSame = (was: Finding, is: Finding): boolean => {
    if (was.type !== is.type) return false;
    if (was.path.join() === is.path.join()) return true;
    const [[oldMenu, oldInput], [menu, input]] = [siteOf(older, was), siteOf(newer, is)];
    return menu !== undefined && oldMenu !== undefined && olderOf.get(menu) === oldMenu && input === oldInput;
  };
  const [before, now] = [older.findings.filter(isCompared), newer.findings.filter(isCompared)];
  return {
    differences: differences.map((each) => ({ ...each, oldNode: counterpart(older, newer, each) })),
    newFindings: now.filter((is) => !before.some((was) => isSame(was, is))),
    // A crawl that stopped early may not have come as far.
    goneFindings: newer.complete ? before.filter((was) => !now.some((is) => isSame(was, is))) : [],
  };
}
