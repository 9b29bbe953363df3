import type { ReactNode } from 'react';
import { useSearchParams } from 'wouter';
import type { Page } from '#apps/api/schemas';
import { REFRESH_MS, useData } from '../server/use-data.js';
import { Loaded } from './states.js';

const ROWS_A_PAGE = 20;

interface Props<Item> {
  path: string;
  filter?: Record<string, string>;
  /** Whether a row is about something under way, and will soon change. */
  isBusy?: (item: Item) => boolean;
  empty: ReactNode;
  children: (items: Item[]) => ReactNode;
}

/** A list of the API, newest first. Which page is on show is in the address. */
export function Paged<Item>({ path, filter, isBusy, empty, children }: Props<Item>): ReactNode {
  const [query, setQuery] = useSearchParams();
  const after = query.get('after');
  const wanted = new URLSearchParams({ ...filter, limit: String(ROWS_A_PAGE), ...(after && { after }) });
  const page = useData<Page<Item>>(`${path}?${wanted}`, {
    refreshInterval: (latest) => (isBusy && latest?.items.some(isBusy) ? REFRESH_MS.busy : REFRESH_MS.calm),
  });
  function turnTo(next: string | undefined): void {
    const changed = new URLSearchParams(query);
    if (next === undefined) changed.delete('after');
    else changed.set('after', next);
    setQuery(changed);
  }
  return (
    <Loaded from={page}>
      {({ items, next }) => (
        <>
          {items.length > 0 ? children(items) : empty}
          <div className="actions pages">
            {after && (
              <button type="button" className="button" onClick={() => turnTo(undefined)}>
                Newest
              </button>
            )}
            {next && (
              <button type="button" className="button" onClick={() => turnTo(next)}>
                Older
              </button>
            )}
          </div>
        </>
      )}
    </Loaded>
  );
}
