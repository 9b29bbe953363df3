import type { ReactNode } from 'react';
import { Link, useSearchParams } from 'wouter';
import type { AlertView } from '#apps/api/monitors/schemas';
import { Section } from '../../parts/section.js';
import { ActionLink } from '../parts/action-button.js';
import { Heading } from '../parts/heading.js';
import { Paged } from '../parts/paged.js';
import { Status, type Tone } from '../parts/status.js';
import { type Column, Table } from '../parts/table.js';
import { When } from '../parts/when.js';
import { at } from '../server/request.js';
import { Channels } from './channels.js';

const TYPES: Record<AlertView['type'], [Tone, string]> = {
  down: ['error', 'Down'],
  recovered: ['good', 'Recovered'],
  blind: ['warning', 'Not checked'],
  watching: ['good', 'Checked again'],
  test: ['note', 'Test'],
};
const DELIVERIES = { pending: ['busy', 'being sent'], sent: ['good', 'sent'], failed: ['error', 'failed'] } as const;

function whatOf({ summary, monitor, run, deliveries }: AlertView): ReactNode {
  const href = monitor && at`/monitors/${monitor}` + (run ? at`/runs/${run}` : '');
  return (
    <>
      {href ? <Link href={href}>{summary}</Link> : summary}
      {deliveries.map(
        ({ channel, status, error }) =>
          status !== 'sent' && error && <small key={channel}>{`${channel}: ${error}`}</small>,
      )}
    </>
  );
}

function deliveriesOf({ deliveries }: AlertView): ReactNode {
  if (deliveries.length === 0) return <span className="muted">No channel</span>;
  return (
    <span className="stack">
      {deliveries.map(({ channel, status }) => (
        <Status key={channel} tone={DELIVERIES[status][0]}>{`${channel}: ${DELIVERIES[status][1]}`}</Status>
      ))}
    </span>
  );
}

const COLUMNS: Column<AlertView>[] = [
  { title: 'When', cell: (alert) => <When at={alert.at} /> },
  { title: 'Alert', cell: ({ type }) => <Status tone={TYPES[type][0]}>{TYPES[type][1]}</Status> },
  { title: 'What happened', is: 'main', cell: whatOf },
  { title: 'Delivery', cell: deliveriesOf },
];

export function AlertsPage(): ReactNode {
  const monitor = useSearchParams()[0].get('monitor');
  return (
    <>
      <Heading title="Alerts" detail="One when a second run confirms a failure, and one when it is over.">
        <ActionLink href="/alerts/new" primary>
          New channel
        </ActionLink>
      </Heading>
      <Section id="channels" title="Channels">
        <Channels />
      </Section>
      <Section id="history" title={monitor ? `History of ${monitor}` : 'History'}>
        <Paged<AlertView>
          path="/api/alerts"
          filter={monitor ? { monitor } : {}}
          isBusy={({ deliveries }) => deliveries.some(({ status }) => status === 'pending')}
          empty={<p className="card empty">There has been no alert.</p>}
        >
          {(alerts) => <Table name="Alerts" rows={alerts} keyOf={({ id }) => id} columns={COLUMNS} />}
        </Paged>
      </Section>
    </>
  );
}
