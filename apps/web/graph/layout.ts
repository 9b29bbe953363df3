import { hierarchy, tree } from 'd3-hierarchy';
import { isQuiet, type Branch, type Outline } from '#libs/report/outline';

export const CARD = { width: 236, height: 48 };
const COLUMN_PITCH = CARD.width + 52;
const ROW_PITCH = CARD.height + 8;
// About as many rows as fit the frame while their text can still be read.
const FIRST_ROWS = 18;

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

/** Unfolds level by level for as long as the whole stays readable. Half a level would look like a fact of the map. */
export function firstUnfolded(outline: Outline): Set<Branch> {
  const unfolded = new Set(outline.roots);
  let level = outline.roots.flatMap((root) => drawnChildren(outline, root));
  let rows = level.length;
  while (level.length > 0) {
    const menus = level.filter((branch) => drawnChildren(outline, branch).length > 0);
    level = menus.flatMap((menu) => drawnChildren(outline, menu));
    rows += level.length - menus.length;
    if (rows > FIRST_ROWS) break;
    for (const menu of menus) unfolded.add(menu);
  }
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

/** Square corners on a shared trunk stay legible with twelve children, where curves would fan into a blur. */
export function treeEdgePath(from: Card, to: Card): string {
  const trunkX = to.x - (COLUMN_PITCH - CARD.width) / 2 + 4;
  const bend = Math.sign(to.y - from.y) * Math.min(CORNER_RADIUS, Math.abs(to.y - from.y));
  return `M${from.x + CARD.width},${from.y}H${trunkX}V${to.y - bend}Q${trunkX},${to.y} ${trunkX + Math.abs(bend)},${to.y}H${to.x}`;
}

/** An arc between the top or bottom sides of two cards, for an edge that is not part of the tree. */
export function crossEdgePath(from: Card, to: Card): string {
  const side = to.y > from.y + CARD.height ? -1 : 1;
  const [endX, endY] = [to.x + CARD.width / 2, to.y + (side * CARD.height) / 2];
  return `M${from.x},${from.y + CARD.height / 4}C${from.x - 90},${from.y + CARD.height / 4} ${endX},${endY + side * 70} ${endX},${endY}`;
}
