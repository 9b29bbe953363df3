import type { ReactNode } from 'react';
import { Mark } from './icon.js';

export interface Verdict {
  tone: 'error' | 'warning' | 'note' | 'good';
  text: string;
}

interface Props {
  kind: string;
  target: string;
  startedAt: string | undefined;
  verdict: Verdict;
  figures: Record<string, string>;
  children?: ReactNode;
}

export function Summary({ verdict, figures }: Pick<Props, 'verdict' | 'figures'>): ReactNode {
  return (
    <div className="summary">
      <p className="verdict">
        <Mark tone={verdict.tone} /> {verdict.text}
      </p>
      <dl className="figures">
        {Object.entries(figures).map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
    </div>
  );
}

export function Masthead({ kind, target, startedAt, verdict, figures, children }: Props): ReactNode {
  return (
    <header className="masthead">
      <div className="page">
        <p className="muted">
          <strong className="brand">dialtrace</strong> {kind}
          {startedAt && (
            <time dateTime={startedAt}>
              {' · '}
              {new Date(startedAt).toLocaleString('en-GB', {
                day: 'numeric',
                month: 'short',
                year: 'numeric',
                hour: '2-digit',
                minute: '2-digit',
                timeZoneName: 'short',
              })}
            </time>
          )}
        </p>
        <h1>{target || 'Unnamed target'}</h1>
        <Summary verdict={verdict} figures={figures} />
        {children}
      </div>
    </header>
  );
}
