export interface Started {
  id: string;
  startedAt: Date;
}

/** A stretch of a list that has the newest first. */
export interface Slice {
  /** The last row of the page before. */
  after?: Started | undefined;
  limit: number;
}

interface Query<Filter> {
  where: Filter & { OR?: object[] };
  orderBy: [{ startedAt: 'desc' }, { id: 'desc' }];
  take: number;
}

export function sliced<Filter extends object>(filter: Filter, { after, limit }: Slice): Query<Filter> {
  const OR = after && [{ startedAt: { lt: after.startedAt } }, { startedAt: after.startedAt, id: { lt: after.id } }];
  return { where: { ...filter, OR }, orderBy: [{ startedAt: 'desc' }, { id: 'desc' }], take: limit };
}
