import type { ReactNode } from 'react';
import type { IvrMap } from '#libs/map/format';
import { capitalised, counted } from '#libs/report/wording';
import { duration } from '../parts/amounts.js';
import { Masthead, type Verdict } from '../parts/masthead.js';

export function verdictOf(map: IvrMap): Verdict {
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

export function figuresOf(map: IvrMap): Record<string, string> {
  return {
    Menus: map.nodes.filter(({ kind }) => kind === 'menu').length.toLocaleString('en'),
    Calls: map.cost.calls.toLocaleString('en'),
    'Call time': duration(map.cost.callSeconds),
  };
}

export function StoppedEarly({ why }: { why: string | undefined }): ReactNode {
  return (
    <p className="notice">
      <strong>The crawl stopped early.</strong> {why && `${capitalised(why).replace(/[^.!?]$/, '$&.')} `}
      There may be menus and faults that it did not reach.
    </p>
  );
}

export function Header({ map }: { map: IvrMap }): ReactNode {
  const verdict = verdictOf(map);
  const figures = { Crawl: map.complete ? 'Complete' : 'Incomplete', ...figuresOf(map) };
  return (
    <Masthead kind="crawl report" target={map.target} startedAt={map.startedAt} verdict={verdict} figures={figures}>
      {!map.complete && <StoppedEarly why={map.stoppedBy} />}
    </Masthead>
  );
}
