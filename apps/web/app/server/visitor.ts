import { createContext, use } from 'react';
import type { Visitor } from '#apps/api/web/schemas';

export const VisitorContext = createContext<Visitor>({ needsToken: true });

export function useMayDial(): boolean {
  return use(VisitorContext).may === 'dial';
}
