import type { ReactNode } from 'react';
import { Mark } from '../../parts/icon.js';
import type { Verdict } from '../../parts/masthead.js';

export type Tone = Verdict['tone'] | 'busy';

export function Status({ tone, children }: { tone: Tone; children: ReactNode }): ReactNode {
  return (
    <span className="status">
      <span aria-hidden="true">{tone === 'busy' ? <span className="pulse" /> : <Mark tone={tone} />}</span>
      {children}
    </span>
  );
}
