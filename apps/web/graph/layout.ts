import { hierarchy, tree } from 'd3-hierarchy';
import { isQuiet, trail, type Branch, type Outline } from '#libs/report/outline';
import { worstSeverity } from '#libs/report/places';

export const CARD = { width: 236, height: 48 };
const COLUMN_PITCH = CARD.width + 56;
const ROW_PITCH = CARD.height + 8;
// About what a laptop's frame holds at the smallest scale that can be read.
const FIRST_VIEW = { width: 1150, height: 1050 };
// Each costs a trial layout, and more would not fit the first view anyway.
const MAX_ERRORS_UNFOLDED = 12;

/** A branch on the canvas; `x` and `y` are the middle of its left side. */
export interface Card {
  branch: Branch;
  x: number;
  y: number;
  /** Its children that are drawn, or would be if it were unfolded. */
  children: Branch[];
  open: boolean;
}

export interface Layout {
  /** In reading order. */
  cards: Map<Branch, Card>;
  width: number;
  top: number;
  bottom: number;
}

export function drawnChildren(outline: Outline, branch: Branch): Branch[] {
  return branch.children.filter((child) => !isQuiet(outline, child));
}

/** A quiet branch has no card of its own, and is a badge on its menu's. */
export function cardBranch(outline: Outline, branch: Branch): Branch {
  return isQuiet(outline, branch) && branch.parent ? branch.parent : branch;
}

export function inReadingOrder(roots: Branch[]): Branch[] {
  const ordered: Branch[] = [];
  const pending = roots.toReversed();
  for (let branch = pending.pop(); branch; branch = pending.pop()) {
    ordered.push(branch);
    pending.push(...branch.children.toReversed());
  }
  return ordered;
}

/** Unfolds the ways to errors, then level after level, for as long as the whole can be read at once. */
export function firstUnfolded(outline: Outline): Set<Branch> {
  let unfolded = new Set(outline.roots);
  const unfoldIfItFits = (branches: Branch[]): boolean => {
    const trial = new Set([...unfolded, ...branches]);
    const { width, top, bottom } = layOut(outline, trial);
    const fits = width <= FIRST_VIEW.width && bottom - top <= FIRST_VIEW.height;
    if (fits) unfolded = trial;
    return fits;
  };
  const errors = outline.branches.filter(({ findings }) => worstSeverity(findings) === 'error');
  for (const error of errors.slice(0, MAX_ERRORS_UNFOLDED)) unfoldIfItFits(trail(error).slice(0, -1));
  let level = outline.roots;
  while (level.length > 0 && unfoldIfItFits(level)) level = level.flatMap(({ children }) => children);
  return unfolded;
}

/** A tidy tree from left to right. Only tree edges shape it, so no number of ways back can tangle it. */
export function layOut(outline: Outline, unfolded: ReadonlySet<Branch>): Layout {
  const top = hierarchy<Branch | undefined>(undefined, (branch) =>
    branch ? (unfolded.has(branch) ? drawnChildren(outline, branch) : []) : outline.roots,
  );
  const layout: Layout = { cards: new Map(), width: 0, top: 0, bottom: 0 };
  tree<Branch | undefined>()
    .nodeSize([ROW_PITCH, COLUMN_PITCH])
    .separation((a, b) => (a.parent === b.parent ? 1 : 1.3))(top)
    .eachBefore(({ data: branch, x: y, depth, children }) => {
      if (!branch) return;
      const x = (depth - 1) * COLUMN_PITCH;
      layout.cards.set(branch, { branch, x, y, children: drawnChildren(outline, branch), open: Boolean(children) });
      layout.width = Math.max(layout.width, x + CARD.width);
      layout.top = Math.min(layout.top, y - CARD.height / 2);
      layout.bottom = Math.max(layout.bottom, y + CARD.height / 2);
    });
  return layout;
}

const CORNER_RADIUS = 8;
const TRUNK_GAP = 22;

/** Square corners on a shared trunk stay legible with twelve children, where curves would fan into a blur. */
export function treeEdgePath(from: Card, to: Card): string {
  const trunkX = to.x - TRUNK_GAP;
  const bend = Math.sign(to.y - from.y) * Math.min(CORNER_RADIUS, Math.abs(to.y - from.y));
  return `M${from.x + CARD.width},${from.y}H${trunkX}V${to.y - bend}Q${trunkX},${to.y} ${trunkX + Math.abs(bend)},${to.y}H${to.x}`;
}

/** An arc between the top or bottom sides of two cards, for an edge that is not part of the tree. */
export function crossEdgePath(from: Card, to: Card): string {
  const side = to.y > from.y + CARD.height ? -1 : 1;
  const [endX, endY] = [to.x + CARD.width / 2, to.y + (side * CARD.height) / 2];
  return `M${from.x},${from.y + CARD.height / 4}C${from.x - 90},${from.y + CARD.height / 4} ${endX},${endY + side * 70} ${endX},${endY}`;
}
