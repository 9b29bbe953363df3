import { useEffect, useEffectEvent, useMemo, useRef, useState, type KeyboardEvent, type ReactNode } from 'react';
import type { IvrMap } from '#libs/map/format';
import type { Branch } from '#libs/report/outline';
import { textTree } from '#libs/report/tree';
import { useAtlas } from '../parts/atlas.js';
import { Icon, Mark } from '../parts/icon.js';
import { addressOf } from './address.js';
import { Edges } from './edges.js';
import { GraphCard } from './graph-card.js';
import { cardBranch } from './layout.js';
import { Panel } from './panel.js';
import { search } from './search.js';
import { useGraph, type Graph } from './use-graph.js';

const ZOOM_STEP = 1.3;
// So few cards would be lost in a frame as tall as the screen.
const SMALL_MAP_BRANCHES = 12;
// What fits across A4 and Letter in the print style's type.
const PRINT_COLUMNS = 105;

interface Props {
  map: IvrMap;
  /** A place to go to. A new object goes there again. */
  wanted: { branch: Branch } | undefined;
  /** More of the map is on its way. */
  growing?: boolean;
  onSelect?: (branch: Branch) => void;
}

/** The keys of the WAI-ARIA tree pattern, except that up and down keep to a column, as the eye does. */
function actionFor(key: string, graph: Graph, current: Branch): (() => void) | undefined {
  const cards = [...graph.layout.cards.values()];
  const card = graph.layout.cards.get(current);
  const column = cards.filter(({ branch }) => branch.depth === current.depth).map(({ branch }) => branch);
  const select = (branch: Branch | undefined) => () => graph.select(branch ?? current);
  const toggle = (): void => graph.toggle(current);
  const actions: Record<string, () => void> = {
    ArrowUp: select(column[column.indexOf(current) - 1]),
    ArrowDown: select(column[column.indexOf(current) + 1]),
    ArrowLeft: card?.open ? toggle : select(current.parent),
    ArrowRight: card?.open ? select(card.children[0]) : toggle,
    Home: select(cards[0]?.branch),
    End: select(cards.at(-1)?.branch),
    Enter: toggle,
    ' ': toggle,
    '+': () => graph.zoomBy(ZOOM_STEP),
    '-': () => graph.zoomBy(1 / ZOOM_STEP),
  };
  return actions[key];
}

function Canvas({ root, wanted, growing = false, onSelect }: Omit<Props, 'map'> & { root: Branch }): ReactNode {
  const { outline } = useAtlas();
  const graph = useGraph(outline, root, growing);
  const box = useRef<HTMLDivElement>(null);
  const [found, setFound] = useState({ query: '', branches: [] as Branch[], position: 0 });
  const matching = useMemo(
    () => new Set(found.branches.map((branch) => cardBranch(outline, branch))),
    [found, outline],
  );
  const current = cardBranch(outline, graph.selected);

  const goToWanted = useEffectEvent((branch: Branch) => {
    setFound({ query: '', branches: [], position: 0 });
    graph.goTo(branch, { focus: true });
    box.current?.scrollIntoView({ block: 'start' });
  });
  useEffect(() => wanted && goToWanted(wanted.branch), [wanted]);
  const tellSelected = useEffectEvent(() => onSelect?.(graph.selected));
  useEffect(() => tellSelected(), [graph.selected]);

  function find(query: string, branches: Branch[], step: number): void {
    const position = branches.length > 0 ? (step + branches.length) % branches.length : 0;
    setFound({ query, branches, position });
    if (branches[position]) graph.goTo(branches[position], { focus: false });
  }
  const step = (by: number): void => find(found.query, found.branches, found.position + by);

  function onKeyDown(event: KeyboardEvent): void {
    const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : actionFor(event.key, graph, current);
    if (!action) return;
    event.preventDefault();
    action();
  }

  return (
    <div
      className={`card flush explorer screen-only ${outline.branches.length <= SMALL_MAP_BRANCHES && !growing ? 'small' : ''}`}
      ref={box}
    >
      <div className="toolbar">
        <input
          type="search"
          aria-label="Search the map"
          placeholder="Search words, or keys such as 2 1"
          value={found.query}
          onChange={({ target }) => find(target.value, search(outline, target.value), 0)}
          onKeyDown={({ key, shiftKey }) => key === 'Enter' && step(shiftKey ? -1 : 1)}
        />
        <span className="muted" role="status">
          {found.query.trim() && (matching.size > 0 ? `${found.position + 1} of ${found.branches.length}` : 'No match')}
        </span>
        {found.branches.length > 1 && (
          <span className="buttons">
            <button type="button" aria-label="Previous match" onClick={() => step(-1)}>
              <Icon name="up" />
            </button>
            <button type="button" aria-label="Next match" onClick={() => step(1)}>
              <Icon name="down" />
            </button>
          </span>
        )}
        <span className="buttons aside">
          <button type="button" onClick={graph.unfoldAll}>
            Unfold all
          </button>
          <button type="button" onClick={graph.foldAll}>
            Fold all
          </button>
        </span>
        <span className="buttons">
          <button type="button" aria-label="Zoom out" onClick={() => graph.zoomBy(1 / ZOOM_STEP)}>
            <Icon name="minus" />
          </button>
          <button type="button" aria-label="Zoom in" onClick={() => graph.zoomBy(ZOOM_STEP)}>
            <Icon name="plus" />
          </button>
          <button type="button" onClick={graph.fit}>
            Fit
          </button>
        </span>
      </div>
      <div className="frame" ref={graph.frame}>
        <div className="world" ref={graph.world} role="tree" aria-label="Menu tree" onKeyDown={onKeyDown}>
          <Edges layout={graph.layout} selected={current} />
          {Array.from(graph.layout.cards.values(), (card) => (
            <GraphCard
              key={addressOf(outline, card.branch)}
              card={card}
              selected={card.branch === current}
              matches={matching.size > 0 ? matching.has(card.branch) : undefined}
              onSelect={graph.select}
              onToggle={graph.toggle}
            />
          ))}
        </div>
      </div>
      <Panel key={addressOf(outline, graph.selected)} branch={graph.selected} />
      <p className="legend muted">
        <span>
          <Mark tone="error" /> Error
        </span>
        <span>
          <Mark tone="warning" /> Warning
        </span>
        <span>← Key that goes back</span>
        <span>↻ Key that repeats</span>
        <span className="aside">Drag to pan. Pinch or Ctrl + scroll to zoom. Arrow keys walk the tree.</span>
      </p>
    </div>
  );
}

export function Explorer({ map, ...rest }: Props): ReactNode {
  const [root] = useAtlas().outline.roots;
  const printed = useMemo(() => textTree(map, { width: PRINT_COLUMNS, colour: false }).join('\n'), [map]);
  if (!root) return <p className="card empty">No prompt was heard, so there is nothing to draw.</p>;
  return (
    <>
      <Canvas root={root} {...rest} />
      <pre className="print-only">{printed}</pre>
    </>
  );
}
