import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Diff, RunView } from '#apps/api/monitors/schemas';
import { duration } from '../../parts/amounts.js';
import { Summary } from '../../parts/masthead.js';
import { Comparison } from '../compare/comparison.js';
import { Heading } from '../parts/heading.js';
import { Empty, Loaded } from '../parts/states.js';
import { momentName } from '../parts/when.js';
import { SuiteResults } from '../scripts/suite-page.js';
import { at } from '../server/request.js';
import { REFRESH_MS, useData } from '../server/use-data.js';
import { CAUSES, milliseconds, OUTCOMES } from './monitor-status.js';
import { useMonitor } from './use-monitor.js';

function figuresOf({ startedAt, endedAt, answerMs, responseMs, mos }: RunView): Record<string, string> {
  return {
    ...(endedAt && { Took: duration((Date.parse(endedAt) - Date.parse(startedAt)) / 1000) }),
    ...(answerMs !== undefined && { 'Answers in': milliseconds(answerMs) }),
    ...(responseMs !== undefined && { 'Responds in': milliseconds(responseMs) }),
    ...(mos !== undefined && { MOS: mos.toFixed(1) }),
  };
}

function Changes({ run: { id, monitor, period } }: { run: RunView }): ReactNode {
  const diff = useData<Diff>(at`/api/monitors/${monitor}/runs/${id}/diff`, { revalidateOnFocus: false });
  // The run drew no map, or had none to be checked against.
  if (diff.error?.status === 404 || diff.error?.status === 409)
    return <Empty title="Nothing to compare">{diff.error.message}</Empty>;
  return (
    <Loaded from={diff}>
      {(found) => <Comparison diff={found} oldName="Approved" newName="This run" monitor={monitor} period={period} />}
    </Loaded>
  );
}

function Run({ run }: { run: RunView }): ReactNode {
  const { monitor, outcome, cause, period, startedAt, message, crawl, suite } = run;
  const { data: detail } = useMonitor(monitor).found;
  const { tone, name } = OUTCOMES[outcome];
  const isOver = outcome !== 'running';
  const above: [string, string][] = [
    ['Overview', '/'],
    [detail?.title ?? monitor, at`/monitors/${monitor}`],
  ];
  return (
    <>
      <Heading
        title={`Run of ${momentName(startedAt)}`}
        above={above}
        detail={CAUSES[cause] + (detail?.watch.openHours ? `, in ${period} hours` : '')}
      >
        {crawl && isOver && (
          <Link className="button" href={at`/compare?monitor=${monitor}&new=${crawl}`}>
            Compare with another run
          </Link>
        )}
        {crawl && (
          <Link className="button" href={at`/crawls/${crawl}`}>
            {isOver ? 'Open its map' : 'Watch its map'}
          </Link>
        )}
      </Heading>
      <Summary verdict={{ tone: tone === 'busy' ? 'note' : tone, text: name }} figures={figuresOf(run)} />
      {message && (
        <p className={`notice ${outcome === 'failed' ? 'problem' : outcome === 'passed' ? 'quiet' : ''}`}>{message}</p>
      )}
      {crawl && !isOver && (
        <Empty title="The IVR is being called">What has changed shows here when the run ends.</Empty>
      )}
      {crawl && isOver && <Changes run={run} />}
      {suite && <SuiteResults id={suite} />}
    </>
  );
}

export function RunPage({ name, id }: { name: string; id: string }): ReactNode {
  const found = useData<RunView>(at`/api/monitors/${name}/runs/${id}`, {
    refreshInterval: (latest) => (latest?.outcome === 'running' ? REFRESH_MS.busy : 0),
  });
  return <Loaded from={found}>{(run) => <Run run={run} />}</Loaded>;
}
