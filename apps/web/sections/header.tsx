import type { ReactNode } from 'react';
import type { IvrMap } from '#libs/map/format';
import { capitalised, counted } from '#libs/report/wording';
import { duration } from '../parts/amounts.js';
import { Mark } from '../parts/icon.js';

function verdictOf(map: IvrMap): { tone: 'error' | 'warning' | 'note' | 'good'; text: string } {
  const count = (severity: string): number =>
    map.findings.filter((finding) => finding.severity === severity && finding.accepted === undefined).length;
  const [errors, warnings] = [count('error'), count('warning')];
  const soFar = map.complete ? '' : ' so far';
  if (errors > 0)
    return {
      tone: 'error',
      text: `${counted(errors, 'error')}${warnings > 0 ? ` and ${counted(warnings, 'warning')}` : ''}${soFar}`,
    };
  if (warnings > 0) return { tone: 'warning', text: `No errors${soFar}, ${counted(warnings, 'warning')}` };
  if (map.nodes.length === 0) return { tone: 'note', text: 'Nothing was mapped' };
  const text = map.findings.some(({ accepted }) => accepted !== undefined) ? 'No new faults' : 'No faults found';
  return { tone: map.complete ? 'good' : 'note', text: text + soFar };
}

export function Header({ map }: { map: IvrMap }): ReactNode {
  const verdict = verdictOf(map);
  const figures = {
    Crawl: map.complete ? 'Complete' : 'Incomplete',
    Menus: map.nodes.filter(({ kind }) => kind === 'menu').length.toLocaleString('en'),
    Calls: map.cost.calls.toLocaleString('en'),
    'Call time': duration(map.cost.callSeconds),
  };
  return (
    <header className="masthead">
      <div className="page">
        <p className="muted">
          <strong className="brand">dialtrace</strong> crawl report
          {map.startedAt && (
            <time dateTime={map.startedAt}>
              {' · '}
              {new Date(map.startedAt).toLocaleString('en-GB', {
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
        <h1>{map.target || 'Unnamed target'}</h1>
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
        {!map.complete && (
          <p className="notice">
            <strong>The crawl stopped early.</strong>{' '}
            {map.stoppedBy && `${capitalised(map.stoppedBy).replace(/[^.!?]$/, '$&.')} `}
            There may be menus and faults that it did not reach.
          </p>
        )}
      </div>
    </header>
  );
}
