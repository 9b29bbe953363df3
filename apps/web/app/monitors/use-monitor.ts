import type { MonitorDetail } from '#apps/api/monitors/schemas';
import { at, post } from '../server/request.js';
import { type Data, REFRESH_MS, useData } from '../server/use-data.js';

export interface Monitor {
  found: Data<MonitorDetail>;
  /** Posts to one of the routes that answer with the monitor as it then is. */
  change: (what: 'pause' | 'approve' | 'accept' | 'unaccept', body: object) => Promise<unknown>;
}

export function useMonitor(name: string): Monitor {
  const path = at`/api/monitors/${name}`;
  const found = useData<MonitorDetail>(path, {
    refreshInterval: (latest) => (latest?.running ? REFRESH_MS.busy : REFRESH_MS.calm),
  });
  return {
    found,
    change: async (what, body) =>
      found.mutate(await post<MonitorDetail>(`${path}/${what}`, body), { revalidate: false }),
  };
}
