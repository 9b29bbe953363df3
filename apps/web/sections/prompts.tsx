import { useMemo, useState, type ReactNode } from 'react';
import type { MapNode } from '#libs/map/format';
import { inputsTo, KIND_NAMES } from '#libs/report/wording';
import { inReadingOrder } from '../graph/layout.js';
import { matcher } from '../graph/search.js';
import { useAtlas } from '../parts/atlas.js';
import { Keycaps, PlaceLink } from '../parts/keys.js';
import { useLongList } from '../parts/long-list.js';
import { Player } from '../parts/player.js';

const FIRST_ROWS = 20;

export function Prompts({ nodes }: { nodes: MapNode[] }): ReactNode {
  const { outline } = useAtlas();
  const [query, setQuery] = useState('');
  const ordered = useMemo(() => {
    const heard = inReadingOrder(outline.roots).flatMap((branch) =>
      [...branch.messages, branch.node].filter((node) => node && outline.homes.get(node.id) === branch),
    );
    const positions = new Map(heard.map((node, position) => [node, position]));
    return nodes.toSorted((a, b) => (positions.get(a) ?? 0) - (positions.get(b) ?? 0));
  }, [nodes, outline]);
  const matches = matcher(query);
  const found = ordered.filter(({ transcript, otherWordings }) => matches([transcript, ...(otherWordings ?? [])]));
  const { shown, showAll } = useLongList(found, FIRST_ROWS);

  return (
    <div className="card flush">
      <div className="toolbar">
        <input
          type="search"
          aria-label="Filter prompts"
          placeholder="Filter by words"
          value={query}
          onChange={(event) => setQuery(event.target.value)}
        />
        <span className="muted" role="status">
          {query.trim() && `${found.length} of ${nodes.length}`}
        </span>
      </div>
      <ul className="rows">
        {shown.map((node) => {
          const home = outline.homes.get(node.id);
          const path = node.path ?? (home ? inputsTo(home) : []);
          return (
            <li key={node.id} className="prompt">
              <div className="where">
                <PlaceLink branch={home}>{node.kind === 'input' ? 'Input' : KIND_NAMES[node.kind]}</PlaceLink>
                <Keycaps inputs={path} />
              </div>
              <div>
                <p dir="auto">{node.transcript || <span className="muted">No words</span>}</p>
                {node.otherWordings?.map((wording, position) => (
                  <p key={position} className="muted">
                    Also: <bdi>{wording}</bdi>
                  </p>
                ))}
              </div>
              <Player path={node.audio} name={`the prompt at ${path.join(' ') || 'the start'}`} />
            </li>
          );
        })}
      </ul>
      {showAll && (
        <button type="button" className="more" onClick={showAll}>
          Show all {found.length} prompts
        </button>
      )}
    </div>
  );
}
