import { useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import type { MonitorSummary, Overview } from '#apps/api/monitors/schemas';
import type { CrawlView, Page } from '#apps/api/schemas';
import { counted } from '#libs/report/wording';
import { matcher } from '../../graph/search.js';
import { grouped } from '../../parts/grouped.js';
import { Summary, type Verdict } from '../../parts/masthead.js';
import { Section } from '../../parts/section.js';
import { CrawlTable } from '../crawls/crawl-list.js';
import { ActionLink } from '../parts/action-button.js';
import { TextField } from '../parts/form.js';
import { Heading } from '../parts/heading.js';
import { Empty, Loaded } from '../parts/states.js';
import { type Column, Table } from '../parts/table.js';
import { momentName } from '../parts/when.js';
import { at } from '../server/request.js';
import { REFRESH_MS, useData } from '../server/use-data.js';
import { MonitorStanding, percent, STANDINGS } from './monitor-status.js';
import { ResponseTrend, RunStrip } from './trends.js';

/** With fewer, the eye is quicker than a filter. */
const FILTER_FROM = 10;
const URGENCY = Object.keys(STANDINGS);

function nameOf({ name, title, target, status, lastRun }: MonitorSummary): ReactNode {
  const trouble = ['down', 'suspect', 'blind'].includes(status) && lastRun?.outcome !== 'passed' && lastRun?.message;
  return (
    <>
      <Link href={at`/monitors/${name}`}>{title}</Link>
      <small className="clamped">{trouble || target}</small>
    </>
  );
}

const COLUMNS: Column<MonitorSummary>[] = [
  { title: 'IVR', is: 'main', cell: nameOf },
  {
    title: 'Status',
    cell: ({ status, since }) => (
      <>
        <MonitorStanding status={status} />
        {since && (status === 'up' || status === 'down') && <small>since {momentName(since)}</small>}
      </>
    ),
  },
  { title: 'Last 30 runs', cell: ({ recent }) => <RunStrip recent={recent} /> },
  { title: 'Up, 24 h', is: 'figure', cell: ({ uptime }) => percent(uptime.day) },
  { title: 'Up, 30 days', is: 'minor figure', cell: ({ uptime }) => percent(uptime.month) },
  { title: 'Responds in', is: 'figure', cell: ({ trend }) => <ResponseTrend trend={trend} /> },
];

function verdictOf(monitors: readonly MonitorSummary[]): Verdict {
  const count = (tone: string): number => monitors.filter(({ status }) => STANDINGS[status].tone === tone).length;
  const are = (amount: number): string => `${counted(amount, 'monitor')} ${amount === 1 ? 'is' : 'are'}`;
  if (count('error') > 0) return { tone: 'error', text: `${are(count('error'))} down` };
  if (count('warning') > 0) return { tone: 'warning', text: `${are(count('warning'))} in doubt` };
  if (monitors.every(({ status }) => status === 'paused')) return { tone: 'note', text: 'Every monitor is paused' };
  if (count('good') === 0) return { tone: 'note', text: 'Waiting for a first run' };
  return { tone: 'good', text: count('good') === monitors.length ? 'Everything is up' : `${are(count('good'))} up` };
}

function Monitors({ monitors }: Pick<Overview, 'monitors'>): ReactNode {
  const [query, setQuery] = useState('');
  const ordered = monitors.toSorted((a, b) => URGENCY.indexOf(a.status) - URGENCY.indexOf(b.status));
  const byStatus = grouped(ordered, ({ status }) => STANDINGS[status].name);
  const matches = matcher(query);
  const shown = ordered.filter(({ name, title, target }) => matches([name, title, target]));
  return (
    <>
      <Summary
        verdict={verdictOf(monitors)}
        figures={Object.fromEntries(byStatus.map(([name, all]) => [name, String(all.length)]))}
      />
      {(monitors.length >= FILTER_FROM || query) && (
        <div className="filter">
          <TextField
            label="Filter"
            type="search"
            placeholder="A name or a number"
            value={query}
            onChange={({ target }) => setQuery(target.value)}
          />
        </div>
      )}
      {shown.length > 0 ? (
        <Table name="Monitors" rows={shown} keyOf={({ name }) => name} columns={COLUMNS} />
      ) : (
        <Empty title="No monitor matches" />
      )}
    </>
  );
}

export function OverviewPage(): ReactNode {
  const often = { refreshInterval: REFRESH_MS.calm };
  const overview = useData<Overview>('/api/overview', often);
  const crawls = useData<Page<CrawlView>>('/api/crawls?limit=3', often).data?.items ?? [];
  return (
    <>
      <Heading title="Overview">
        <ActionLink href="/crawls/new">New crawl</ActionLink>
        <ActionLink href="/monitors/_new" primary>
          New monitor
        </ActionLink>
      </Heading>
      <Loaded from={overview}>
        {({ monitors }) =>
          monitors.length > 0 ? (
            <Monitors monitors={monitors} />
          ) : (
            <Empty title="Nothing is being watched yet">
              A monitor calls an IVR on a schedule, and alerts you when it stops answering or its menus change. To see
              first what an IVR holds, crawl it.
            </Empty>
          )
        }
      </Loaded>
      {crawls.length > 0 && (
        <Section id="crawls" title="Latest crawls">
          <CrawlTable crawls={crawls} />
        </Section>
      )}
    </>
  );
}
