import { useMemo, type ReactNode } from 'react';
import { Link } from 'wouter';
import type { CallView, CrawlDetail, Page } from '#apps/api/schemas';
import { counted } from '#libs/report/wording';
import { Summary } from '../../parts/masthead.js';
import { RecordingsContext } from '../../parts/player.js';
import { figuresOf, StoppedEarly, verdictOf } from '../../sections/header.js';
import { ActionButton, ActionLink } from '../parts/action-button.js';
import { Heading } from '../parts/heading.js';
import { Empty, Loaded, Problem, Waiting } from '../parts/states.js';
import { When } from '../parts/when.js';
import { at, post } from '../server/request.js';
import { useData } from '../server/use-data.js';
import { CrawlStatus, recordingsOf } from './crawl-status.js';
import { MapTabs } from './map-tabs.js';
import { useLiveMap } from './use-live-map.js';

export function titleOf({ spec, target }: CrawlDetail): string {
  return typeof spec.name === 'string' && spec.name ? spec.name : target;
}

function Actions({ crawl, hasMap }: { crawl: CrawlDetail; hasMap: boolean }): ReactNode {
  const { id, status, audioKept } = crawl;
  if (status === 'running')
    return <ActionButton work={() => post(at`/api/crawls/${id}/cancel`)}>Cancel the crawl</ActionButton>;
  return (
    <>
      {hasMap && (
        <Link className="button" href={at`/compare?new=${id}`}>
          Compare
        </Link>
      )}
      {status === 'complete' && <ActionLink href={at`/monitors/_new?from=${id}`}>Monitor it</ActionLink>}
      {status !== 'complete' && audioKept && <ActionLink href={at`/crawls/new?resume=${id}`}>Resume</ActionLink>}
      <ActionLink href={at`/crawls/new?from=${id}`}>Crawl again</ActionLink>
    </>
  );
}

/** A call that failed is on no map, and its SIP trace is what tells why. */
function Unmapped({ crawl: { id, stoppedBy } }: { crawl: CrawlDetail }): ReactNode {
  const call = useData<Page<CallView>>(at`/api/crawls/${id}/calls?limit=1`).data?.items[0];
  const action = call && (
    <Link className="button" href={at`/crawls/${id}/calls/${call.id}`}>
      See the first call
    </Link>
  );
  return (
    <Empty title="Nothing was mapped" action={action}>
      {stoppedBy ?? 'No prompt was heard.'}
    </Empty>
  );
}

function Crawl({ crawl, tab, reload }: { crawl: CrawlDetail; tab: string | undefined; reload: () => void }): ReactNode {
  const { id, status, target, stoppedBy, audioKept } = crawl;
  const { map, calls, link } = useLiveMap(crawl, reload);
  const recordings = useMemo(() => recordingsOf({ id, audioKept }), [id, audioKept]);
  const isRunning = status === 'running';
  const drawn = map?.nodes.length ? map : undefined;
  const detail = (
    <span className="statuses">
      <CrawlStatus crawl={crawl} />
      {isRunning && <span>{counted(calls.length, 'call')} up</span>}
      {titleOf(crawl) !== target && <span>{target}</span>}
      <When at={crawl.startedAt} />
      {drawn &&
        !isRunning &&
        ['report.html', 'map.json'].map((file) => (
          <a key={file} href={at`/api/crawls/${id}/${file}`} download>
            {file}
          </a>
        ))}
    </span>
  );
  return (
    <RecordingsContext value={recordings}>
      <Heading title={titleOf(crawl)} above={[['Crawls', '/crawls']]} detail={detail}>
        <Actions crawl={crawl} hasMap={drawn !== undefined} />
      </Heading>
      <Problem>{link === 'lost' && 'The server cannot be reached. Trying again…'}</Problem>
      {drawn ? (
        <>
          <Summary verdict={verdictOf(drawn)} figures={figuresOf(drawn)} />
          {!isRunning && !drawn.complete && <StoppedEarly why={stoppedBy ?? drawn.stoppedBy} />}
          {!audioKept && <p className="notice">The audio of this crawl is past its retention, and has been deleted.</p>}
          <MapTabs map={drawn} crawl={id} tab={tab} growing={isRunning} />
        </>
      ) : isRunning ? (
        <Empty title={calls.length > 0 ? 'Listening to the first prompt…' : 'Waiting for a worker to dial…'}>
          The map appears here as soon as a prompt has been heard.
        </Empty>
      ) : link === 'over' ? (
        <Unmapped crawl={crawl} />
      ) : (
        <Waiting />
      )}
    </RecordingsContext>
  );
}

export function CrawlPage({ id, tab }: { id: string; tab: string | undefined }): ReactNode {
  const found = useData<CrawlDetail>(at`/api/crawls/${id}`);
  return (
    <Loaded from={found} quietly>
      {(crawl) => <Crawl crawl={crawl} tab={tab} reload={() => void found.mutate()} />}
    </Loaded>
  );
}
