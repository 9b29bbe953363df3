import { useMemo, type ReactNode } from 'react';
import type { LoadDetail } from '#apps/api/load/schemas';
import { loadFigures, LoadSections, loadVerdict } from '../../load/load-view.js';
import { Summary } from '../../parts/masthead.js';
import { RecordingsContext } from '../../parts/player.js';
import { CrawlStatus, recordingsUnder } from '../crawls/crawl-status.js';
import { ActionButton } from '../parts/action-button.js';
import { Heading } from '../parts/heading.js';
import { Empty, Loaded, Waiting } from '../parts/states.js';
import { When } from '../parts/when.js';
import { at, post } from '../server/request.js';
import { REFRESH_MS, useData } from '../server/use-data.js';

function Figures({ load: { id, status, phase, stoppedBy, report } }: { load: LoadDetail }): ReactNode {
  const isRunning = status === 'running';
  const recordings = useMemo(() => recordingsUnder(isRunning ? undefined : at`/api/loads/${id}`), [id, isRunning]);
  if (!report) {
    return isRunning ? <Waiting>{phase}</Waiting> : <Empty title="Its load never began">{stoppedBy}</Empty>;
  }
  // The last figures of a test whose workers all died still say that it is running.
  const isCutOff = !isRunning && report.status === 'running';
  const shown = isCutOff ? { ...report, status: 'stopped' as const, stoppedBy } : report;
  return (
    <RecordingsContext value={recordings}>
      <Summary verdict={loadVerdict(shown)} figures={loadFigures(shown)} />
      <LoadSections load={shown} />
    </RecordingsContext>
  );
}

function Load({ load }: { load: LoadDetail }): ReactNode {
  const { id, name, target, status, startedAt, report } = load;
  const base = at`/api/loads/${id}`;
  const detail = (
    <span className="statuses">
      {status !== 'complete' && <CrawlStatus crawl={load} />}
      {name && <span>{target}</span>}
      <When at={startedAt} />
    </span>
  );
  return (
    <>
      <Heading title={name ?? target} above={[['Load tests', '/loads']]} detail={detail}>
        {status === 'running' ? (
          <ActionButton work={() => post(`${base}/cancel`)}>Cancel</ActionButton>
        ) : (
          report &&
          ['report.html', 'load.json'].map((file) => (
            <a key={file} className="button" href={`${base}/${file}`} download>
              {file}
            </a>
          ))
        )}
      </Heading>
      <Figures load={load} />
    </>
  );
}

export function LoadPage({ id }: { id: string }): ReactNode {
  const load = useData<LoadDetail>(at`/api/loads/${id}`, {
    refreshInterval: (latest) => (latest?.status === 'running' ? REFRESH_MS.busy : 0),
  });
  return <Loaded from={load}>{(latest) => <Load load={latest} />}</Loaded>;
}
