import type { ReactNode } from 'react';
import { Link, useSearchParams } from 'wouter';
import type { CrawlView } from '#apps/api/schemas';
import type { Digest } from '#apps/api/web/schemas';
import { counted } from '#libs/report/wording';
import { duration } from '../../parts/amounts.js';
import { ActionLink } from '../parts/action-button.js';
import { Heading } from '../parts/heading.js';
import { Paged } from '../parts/paged.js';
import { Empty } from '../parts/states.js';
import { Status } from '../parts/status.js';
import { type Column, Table } from '../parts/table.js';
import { When } from '../parts/when.js';
import { at } from '../server/request.js';
import { useData } from '../server/use-data.js';
import { CrawlStatus } from './crawl-status.js';

/** The cells of a row share one request, which is made again only when the crawl has moved on. */
function Digested({ crawl, show }: { crawl: CrawlView; show: (digest: Digest | undefined) => ReactNode }): ReactNode {
  const path = at`/api/crawls/${crawl.id}/digest?at=${crawl.facts}-${crawl.status}`;
  const once = { keepPreviousData: true, revalidateIfStale: false, revalidateOnFocus: false };
  return show(useData<Digest>(path, once).data);
}

function faultsOf(digest: Digest | undefined): ReactNode {
  if (!digest?.calls) return null;
  const { errors, warnings } = digest;
  if (errors + warnings === 0) return <span className="muted">None</span>;
  return (
    <span className="statuses">
      {errors > 0 && <Status tone="error">{counted(errors, 'error')}</Status>}
      {warnings > 0 && <Status tone="warning">{counted(warnings, 'warning')}</Status>}
    </span>
  );
}

function nameOf({ id, target }: CrawlView, digest: Digest | undefined): ReactNode {
  return (
    <>
      <Link href={at`/crawls/${id}`}>{digest?.name ?? target}</Link>
      {digest?.name && <small>{target}</small>}
    </>
  );
}

const COLUMNS: Column<CrawlView>[] = [
  { title: 'IVR', is: 'main', cell: (crawl) => <Digested crawl={crawl} show={(digest) => nameOf(crawl, digest)} /> },
  { title: 'Status', cell: (crawl) => <CrawlStatus crawl={crawl} /> },
  { title: 'Faults', cell: (crawl) => <Digested crawl={crawl} show={faultsOf} /> },
  { title: 'Menus', is: 'figure', cell: (crawl) => <Digested crawl={crawl} show={(digest) => digest?.menus} /> },
  { title: 'Calls', is: 'minor figure', cell: (crawl) => <Digested crawl={crawl} show={(digest) => digest?.calls} /> },
  { title: 'Started', cell: ({ startedAt }) => <When at={startedAt} /> },
  {
    title: 'Took',
    is: 'minor figure',
    cell: ({ startedAt, endedAt }) => endedAt && duration((Date.parse(endedAt) - Date.parse(startedAt)) / 1000),
  },
];

export function CrawlTable({ crawls }: { crawls: CrawlView[] }): ReactNode {
  return <Table name="Crawls" rows={crawls} keyOf={({ id }) => id} columns={COLUMNS} />;
}

export function CrawlList(): ReactNode {
  const target = useSearchParams()[0].get('target');
  return (
    <>
      <Heading title="Crawls" detail={target && `Of ${target}`}>
        <Link className="button" href="/compare">
          Compare
        </Link>
        <ActionLink href="/crawls/new" primary>
          New crawl
        </ActionLink>
      </Heading>
      <Paged<CrawlView>
        path="/api/crawls"
        filter={target ? { target } : {}}
        isBusy={({ status }) => status === 'running'}
        empty={
          <Empty title="No crawls yet">
            A crawl calls an IVR, tries every key, and draws a map of its menus with the faults that it finds.
          </Empty>
        }
      >
        {(crawls) => <CrawlTable crawls={crawls} />}
      </Paged>
    </>
  );
}
