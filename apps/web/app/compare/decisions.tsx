import type { ReactNode } from 'react';
import type { ApproveBody } from '#apps/api/monitors/schemas';
import type { Finding } from '#libs/map/format';
import { useMonitor } from '../monitors/use-monitor.js';
import { ActionButton } from '../parts/action-button.js';
import { Status } from '../parts/status.js';

export function Approve({ monitor, ...body }: ApproveBody & { monitor: string }): ReactNode {
  const { found, change } = useMonitor(monitor);
  if (!found.data) return null;
  const { approved, title } = found.data;
  const isApproved = approved.some(({ crawl, period }) => crawl === body.crawl && period === (body.period ?? period));
  return (
    <div className="card decision actions" role="status">
      {isApproved ? (
        <Status tone="good">This is the approved map of “{title}”.</Status>
      ) : (
        <>
          <p>
            If these changes are meant, “{title}” can check against the new map from now on. That accepts its findings
            too.
          </p>
          <ActionButton work={() => change('approve', body)} primary>
            Approve the new map
          </ActionButton>
        </>
      )}
    </div>
  );
}

export function Accept({ monitor, finding: { type, path } }: { monitor: string; finding: Finding }): ReactNode {
  const { found, change } = useMonitor(monitor);
  if (!found.data) return null;
  const isAccepted = found.data.accepted.some((each) => each.type === type && each.path.join() === path.join());
  return (
    <div className="actions accept">
      <ActionButton work={() => change(isAccepted ? 'unaccept' : 'accept', { type, path })}>
        {isAccepted ? 'Stop accepting' : 'Accept this finding'}
      </ActionButton>
      <span role="status">{isAccepted && <Status tone="good">Accepted: it no longer fails a run.</Status>}</span>
    </div>
  );
}
