import type { Slice, Started } from '#libs/platform/database/slice';
import type { Page } from '../schemas.js';

/** One page of a list that has the newest first. `after` is the `next` of the page before. */
export async function newestFirst<Row extends Started, Item>(
  { after, limit }: { after?: string | undefined; limit: number },
  list: (slice: Slice) => Promise<Row[]>,
  view: (row: Row) => Item,
): Promise<Page<Item>> {
  const [startedMs, id] = after?.split(/_(.*)/) ?? [];
  const cursor = id === undefined ? undefined : { startedAt: new Date(Number(startedMs)), id };
  const rows = await list({ after: cursor, limit: limit + 1 });
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return { items: rows.slice(0, limit).map(view), next: last && `${last.startedAt.getTime()}_${last.id}` };
}
