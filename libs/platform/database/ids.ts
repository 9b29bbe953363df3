import { randomBytes } from 'node:crypto';

/** A monitor's run, whose id its crawl or suite shares. */
export interface RunId {
  id: string;
  monitor: string;
}

/** Short enough to type, and it sorts by day. Monitors make so many that theirs need more `bytes`. */
export function newId(bytes = 4): string {
  return `${new Date().toISOString().slice(0, 10).replaceAll('-', '')}-${randomBytes(bytes).toString('hex')}`;
}

/** Anything else names nothing, and may hold what PostgreSQL refuses. */
export const isId = (text: string): boolean => /^[\w-]{1,64}$/.test(text);
