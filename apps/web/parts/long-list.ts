import { useEffect, useState } from 'react';
import { flushSync } from 'react-dom';

/** The first rows of a list, until the reader asks for the rest or prints the page. */
export function useLongList<Row>(rows: readonly Row[], firstRows: number): { shown: Row[]; showAll?: () => void } {
  const [all, setAll] = useState(false);
  const [printing, setPrinting] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    addEventListener('beforeprint', () => flushSync(() => setPrinting(true)), listening);
    addEventListener('afterprint', () => setPrinting(false), listening);
    return () => listening.abort();
  }, []);
  // A button that hides only a few rows is more bother than the rows.
  if (all || printing || rows.length <= firstRows * 1.5) return { shown: [...rows] };
  return { shown: rows.slice(0, firstRows), showAll: () => setAll(true) };
}
