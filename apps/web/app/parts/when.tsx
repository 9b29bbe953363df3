import type { ReactNode } from 'react';

/** In the reader's time zone, and with its year only if that is not this one. */
export function momentName(iso: string): string {
  const date = new Date(iso);
  const year = date.getFullYear() === new Date().getFullYear() ? undefined : 'numeric';
  return date.toLocaleString('en-GB', { day: 'numeric', month: 'short', year, hour: '2-digit', minute: '2-digit' });
}

export function When({ at }: { at: string }): ReactNode {
  return (
    <time dateTime={at} title={new Date(at).toString()}>
      {momentName(at)}
    </time>
  );
}
