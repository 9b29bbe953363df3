import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { LoadView } from '#apps/api/load/schemas';
import { CrawlStatus } from '../crawls/crawl-status.js';
import { Heading } from '../parts/heading.js';
import { Paged } from '../parts/paged.js';
import { Empty } from '../parts/states.js';
import { type Column, Table } from '../parts/table.js';
import { When } from '../parts/when.js';
import { at } from '../server/request.js';

const COLUMNS: Column<LoadView>[] = [
  {
    title: 'IVR',
    is: 'main',
    cell: ({ id, name, target }) => (
      <>
        <Link href={at`/loads/${id}`}>{name ?? target}</Link>
        {name && <small>{target}</small>}
      </>
    ),
  },
  { title: 'Status', cell: (load) => <CrawlStatus crawl={load} /> },
  { title: 'Started', cell: ({ startedAt }) => <When at={startedAt} /> },
];

export function LoadList(): ReactNode {
  return (
    <>
      <Heading title="Load tests" />
      <Paged<LoadView>
        path="/api/loads"
        isBusy={({ status }) => status === 'running'}
        empty={
          <Empty title="No load tests have been run">
            A load test finds how many callers an IVR can take. Start one with <code>dialtrace load --server</code>, and
            watch it here.
          </Empty>
        }
      >
        {(loads) => <Table name="Load tests" rows={loads} keyOf={({ id }) => id} columns={COLUMNS} />}
      </Paged>
    </>
  );
}
