import { useMemo, type ReactNode } from 'react';
import type { SuiteView } from '#apps/api/scripts/schemas';
import type { SuiteResult } from '#libs/script/result';
import { Summary } from '../../parts/masthead.js';
import { RecordingsContext } from '../../parts/player.js';
import { SuiteSections, summaryOf } from '../../scripts/suite-report.js';
import { CrawlStatus, recordingsUnder } from '../crawls/crawl-status.js';
import { ActionButton } from '../parts/action-button.js';
import { Heading } from '../parts/heading.js';
import { Loaded, Waiting } from '../parts/states.js';
import { When } from '../parts/when.js';
import { at, post } from '../server/request.js';
import { type Data, REFRESH_MS, useData } from '../server/use-data.js';

function useSuite(id: string): Data<SuiteView> {
  return useData<SuiteView>(at`/api/suites/${id}`, {
    refreshInterval: (latest) => (latest?.status === 'running' ? REFRESH_MS.busy : 0),
  });
}

/** The results are fetched again only when another script has finished. */
function Results({ suite, summarised }: { suite: SuiteView; summarised?: boolean }): ReactNode {
  const { id, status, tally, scripts, audioKept } = suite;
  const base = at`/api/suites/${id}`;
  const finished = Object.values(tally).reduce((sum, count) => sum + count, 0);
  const results = useData<SuiteResult>(`${base}/results.json?at=${finished}-${status}`, {
    keepPreviousData: true,
    revalidateOnFocus: false,
  });
  const recordings = useMemo(() => recordingsUnder(audioKept ? base : undefined), [base, audioKept]);
  const isRunning = status === 'running';
  return (
    <RecordingsContext value={recordings}>
      <Loaded from={results}>
        {(all) => {
          const shown = isRunning
            ? { ...all, scripts: all.scripts.filter((script) => script.status !== 'stopped') }
            : all;
          return (
            <>
              {summarised && shown.scripts.length > 0 && <Summary {...summaryOf(shown)} />}
              {summarised && suite.stoppedBy && <p className="notice">{suite.stoppedBy}</p>}
              <SuiteSections suite={shown} />
              {isRunning && <Waiting>{`Calling… ${finished} of ${scripts} finished.`}</Waiting>}
            </>
          );
        }}
      </Loaded>
    </RecordingsContext>
  );
}

/** For a page with a heading of its own. */
export function SuiteResults({ id }: { id: string }): ReactNode {
  return <Loaded from={useSuite(id)}>{(suite) => <Results suite={suite} />}</Loaded>;
}

function Suite({ suite }: { suite: SuiteView }): ReactNode {
  const { id, name, target, status, startedAt } = suite;
  const base = at`/api/suites/${id}`;
  const detail = (
    <span className="statuses">
      {status !== 'complete' && <CrawlStatus crawl={suite} />}
      {name && <span>{target}</span>}
      <When at={startedAt} />
    </span>
  );
  return (
    <>
      <Heading title={name ?? target} above={[['Scripts', '/scripts']]} detail={detail}>
        {status === 'running' ? (
          <ActionButton work={() => post(`${base}/cancel`)}>Cancel</ActionButton>
        ) : (
          ['report.html', 'junit.xml'].map((file) => (
            <a key={file} className="button" href={`${base}/${file}`} download>
              {file}
            </a>
          ))
        )}
      </Heading>
      <Results suite={suite} summarised />
    </>
  );
}

export function SuitePage({ id }: { id: string }): ReactNode {
  return <Loaded from={useSuite(id)}>{(suite) => <Suite suite={suite} />}</Loaded>;
}
