import type { ReactNode } from 'react';
import { arrival, isQuiet, isReference, trail, type Branch } from '#libs/report/outline';
import { useAtlas } from '../parts/atlas.js';
import { crossEdgePath, treeEdgePath, type Layout } from './layout.js';

/** The tree's edges, the way to the selected card, and the edges that lead from it to places drawn elsewhere. */
export function Edges({ layout: { cards }, selected }: { layout: Layout; selected: Branch }): ReactNode {
  const { outline } = useAtlas();
  const pathTo = (branches: Iterable<Branch>): string =>
    Array.from(branches, (branch) => {
      const [from, to] = [branch.parent && cards.get(branch.parent), cards.get(branch)];
      return from && to ? treeEdgePath(from, to) : '';
    }).join('');

  const from = cards.get(selected);
  const references = [selected, ...selected.children.filter((child) => isQuiet(outline, child))].filter(isReference);
  // A place inside a folded menu is stood in for by that menu.
  const targets = new Set(references.map((way) => trail(arrival(outline, way)).findLast((above) => cards.has(above))));

  return (
    <svg className="edges" aria-hidden="true">
      <marker id="arrowhead" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto">
        <path d="M0 0L8 4L0 8z" />
      </marker>
      <path className="tree-edge" d={pathTo(cards.keys())} />
      <path className="tree-edge taken" d={pathTo(trail(selected))} />
      {[...targets].map((target) => {
        const to = target && target !== selected ? cards.get(target) : undefined;
        return (
          from &&
          to && (
            <path
              key={to.branch.index}
              className="cross-edge"
              d={crossEdgePath(from, to)}
              markerEnd="url(#arrowhead)"
            />
          )
        );
      })}
    </svg>
  );
}
