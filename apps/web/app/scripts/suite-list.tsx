import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { SuiteView } from '#apps/api/scripts/schemas';
import { STATUS_NAMES } from '#libs/report/script-text';
import { TONES } from '../../scripts/script-card.js';
import { CrawlStatus } from '../crawls/crawl-status.js';
import { ActionLink } from '../parts/action-button.js';
import { Heading } from '../parts/heading.js';
import { Paged } from '../parts/paged.js';
import { Empty } from '../parts/states.js';
import { Status } from '../parts/status.js';
import { type Column, Table } from '../parts/table.js';
import { When } from '../parts/when.js';
import { at } from '../server/request.js';

const STATUSES = ['failed', 'error', 'flaky', 'stopped', 'passed'] as const;

function resultOf(suite: SuiteView): ReactNode {
  return (
    <span className="statuses">
      {suite.status !== 'complete' && <CrawlStatus crawl={suite} />}
      {STATUSES.filter((status) => suite.tally[status] > 0).map((status) => (
        <Status key={status} tone={TONES[status]}>
          {suite.tally[status]} {STATUS_NAMES[status]}
        </Status>
      ))}
    </span>
  );
}

const COLUMNS: Column<SuiteView>[] = [
  {
    title: 'IVR',
    is: 'main',
    cell: ({ id, name, target }) => (
      <>
        <Link href={at`/scripts/${id}`}>{name ?? target}</Link>
        {name && <small>{target}</small>}
      </>
    ),
  },
  { title: 'Result', cell: resultOf },
  { title: 'Scripts', is: 'minor figure', cell: ({ scripts }) => scripts },
  { title: 'Started', cell: ({ startedAt }) => <When at={startedAt} /> },
];

export function SuiteList(): ReactNode {
  return (
    <>
      <Heading title="Scripts">
        <ActionLink href="/scripts/new" primary>
          Run scripts
        </ActionLink>
      </Heading>
      <Paged<SuiteView>
        path="/api/suites"
        isBusy={({ status }) => status === 'running'}
        empty={
          <Empty title="No scripts have been run">
            A script says what a caller should hear and press. Run some here, or with{' '}
            <code>dialtrace test --server</code>.
          </Empty>
        }
      >
        {(suites) => <Table name="Runs of scripts" rows={suites} keyOf={({ id }) => id} columns={COLUMNS} />}
      </Paged>
    </>
  );
}
