import useSWR, { type SWRConfiguration, type SWRResponse } from 'swr';
import { ask, type Refused } from './request.js';

/** How often a page asks again about something that is under way, and about something that seldom changes. */
export const REFRESH_MS = { busy: 2000, calm: 10_000 };

export type Data<Value> = SWRResponse<Value, Refused>;

export function useData<Value>(path: string | undefined, options?: SWRConfiguration<Value, Refused>): Data<Value> {
  return useSWR<Value, Refused>(path, (key: string) => ask<Value>(key), {
    dedupingInterval: 0,
    shouldRetryOnError: ({ status }) => status === 0 || status === 429 || status >= 500,
    ...options,
  });
}
