import type { ReactNode } from 'react';

const OUTLINES = {
  play: 'M5 3l8 5-8 5z',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  plus: 'M8 3v10M3 8h10',
  minus: 'M3 8h10',
  up: 'M4 10l4-4 4 4',
  down: 'M4 6l4 4 4-4',
  error: 'M4.5 4.5l7 7M11.5 4.5l-7 7',
  warning: 'M8 3.5v5.5M8 12.4v.1',
  note: 'M8 7.5v5M8 3.9v.1',
  good: 'M3.5 8.5l3 3 6-7',
};

export function Icon({ name }: { name: keyof typeof OUTLINES }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={OUTLINES[name]} fill={name === 'play' ? 'currentColor' : 'none'} />
    </svg>
  );
}

/** A shape as well as a colour, for readers who cannot tell red from amber. */
export function Mark({ tone }: { tone: 'error' | 'warning' | 'note' | 'good' }): ReactNode {
  return (
    <span className={`mark ${tone}`} role="img" aria-label={tone}>
      <Icon name={tone} />
    </span>
  );
}
