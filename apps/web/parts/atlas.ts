import { createContext, use } from 'react';
import type { Branch } from '#libs/report/outline';
import type { MarkedOutline } from '#libs/report/places';

/** The map that a page is about, and the way to point at a place on it. */
export interface Atlas {
  outline: MarkedOutline;
  show: (branch: Branch) => void;
}

export const AtlasContext = createContext<Atlas | undefined>(undefined);

export function useAtlas(): Atlas {
  const atlas = use(AtlasContext);
  if (!atlas) throw new Error('This component must be inside an AtlasContext.');
  return atlas;
}
