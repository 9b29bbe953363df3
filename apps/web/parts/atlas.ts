import { createContext, use, type ReactNode } from 'react';
import type { Finding } from '#libs/map/format';
import type { Branch } from '#libs/report/outline';
import type { MarkedOutline } from '#libs/report/places';

/** The map that a page is about, and the way to point at a place on it. */
export interface Atlas {
  outline: MarkedOutline;
  show: (branch: Branch) => void;
  /** Makes the mention of a call a link, where calls have pages of their own. */
  callLink?: (call: string, text: string, atMs?: number) => ReactNode;
  /** What the reader can do about a finding. */
  actionsFor?: (finding: Finding) => ReactNode;
}

export const AtlasContext = createContext<Atlas | undefined>(undefined);

export function useAtlas(): Atlas {
  const atlas = use(AtlasContext);
  if (!atlas) throw new Error('This component must be inside an AtlasContext.');
  return atlas;
}
