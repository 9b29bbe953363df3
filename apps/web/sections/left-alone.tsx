import type { ReactNode } from 'react';
import type { LeftAlone } from '#libs/map/format';
import { capitalised } from '#libs/report/wording';
import { useAtlas } from '../parts/atlas.js';
import { grouped } from '../parts/grouped.js';
import { Keycap, KeyPath, PlaceLink } from '../parts/keys.js';
import { useLongList } from '../parts/long-list.js';

const FIRST_ROWS = 6;

function Reason({ reason, entries }: { reason: string; entries: LeftAlone[] }): ReactNode {
  const { outline } = useAtlas();
  const { shown, showAll } = useLongList(entries, FIRST_ROWS);
  return (
    <div className="card flush">
      <h3 className="toolbar">{capitalised(reason)}</h3>
      <ul className="rows">
        {shown.map(({ node, path, inputs }, position) => (
          <li key={position} className="left-alone">
            <KeyPath path={path} />
            <span className="keycaps">
              {inputs.length > 0 && <span className="muted">Not tried:</span>}
              {inputs.map((input, at) => (
                <span key={at}>
                  <Keycap input={input} />{' '}
                  {capitalised(outline.nodes.get(node)?.options?.find(({ key }) => key === input)?.label ?? '')}
                </span>
              ))}
            </span>
            <PlaceLink branch={outline.homes.get(node)} />
          </li>
        ))}
      </ul>
      {showAll && (
        <button type="button" className="more" onClick={showAll}>
          Show all {entries.length}
        </button>
      )}
    </div>
  );
}

export function LeftAloneList({ entries }: { entries: LeftAlone[] }): ReactNode {
  return (
    <>
      <p className="lead muted">
        The crawl chose not to try these, so this report says nothing of what lies behind them.
      </p>
      {grouped(entries, ({ reason }) => reason).map(([reason, group]) => (
        <Reason key={reason} reason={reason} entries={group} />
      ))}
    </>
  );
}
