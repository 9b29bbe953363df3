import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import type { MonitorDetail, RunView } from '#apps/api/monitors/schemas';
import { explain } from '../../findings/explanations.js';
import { Keycaps } from '../../parts/keys.js';
import { Summary } from '../../parts/masthead.js';
import { Section } from '../../parts/section.js';
import { ActionButton, ActionLink } from '../parts/action-button.js';
import { Heading } from '../parts/heading.js';
import { Paged } from '../parts/paged.js';
import { Loaded } from '../parts/states.js';
import { type Column, Table } from '../parts/table.js';
import { momentName, When } from '../parts/when.js';
import { ask, at, post } from '../server/request.js';
import { CAUSES, CHECKS, milliseconds, percent, RunOutcome, STANDINGS } from './monitor-status.js';
import { TrendCharts } from './trends.js';
import { type Monitor, useMonitor } from './use-monitor.js';

const APPROVALS = {
  request: 'Approved',
  definition: 'Given with the monitor',
  'first-run': 'Taken from the first run',
};

const RUN_COLUMNS: Column<RunView>[] = [
  {
    title: 'Started',
    cell: ({ id, monitor, startedAt }) => (
      <Link href={at`/monitors/${monitor}/runs/${id}`}>
        <When at={startedAt} />
      </Link>
    ),
  },
  { title: 'Outcome', cell: (run) => <RunOutcome run={run} /> },
  { title: 'What it found', is: 'main', cell: ({ message }) => message && <span className="clamped">{message}</span> },
  { title: 'Why', is: 'minor', cell: ({ cause }) => CAUSES[cause] },
  { title: 'Answers in', is: 'minor figure', cell: ({ answerMs }) => milliseconds(answerMs) },
  { title: 'Responds in', is: 'minor figure', cell: ({ responseMs }) => milliseconds(responseMs) },
  { title: 'MOS', is: 'minor figure', cell: ({ mos }) => mos?.toFixed(1) ?? '–' },
];

interface Props extends Pick<Monitor, 'change'> {
  monitor: MonitorDetail;
}

function Actions({ monitor: { name, title, source, watch }, change }: Props): ReactNode {
  const [, navigate] = useLocation();
  async function run(): Promise<void> {
    const { id } = await post<RunView>(at`/api/monitors/${name}/runs`);
    navigate(at`/monitors/${name}/runs/${id}`);
  }
  async function remove(): Promise<void> {
    await ask(at`/api/monitors/${name}`, { method: 'DELETE' });
    navigate('/');
  }
  return (
    <>
      {source === 'api' && (
        <>
          <ActionButton work={remove} question={`Delete “${title}” and its runs?`}>
            Delete
          </ActionButton>
          <ActionLink href={at`/monitors/${name}/edit`}>Edit</ActionLink>
        </>
      )}
      <ActionButton work={() => change('pause', { paused: !watch.paused })}>
        {watch.paused ? 'Resume' : 'Pause'}
      </ActionButton>
      <ActionButton work={run} primary>
        Run now
      </ActionButton>
    </>
  );
}

function Settings({ monitor, change }: Props): ReactNode {
  const { name, check, schedule, timeZone, nextRunAt, source, scripts, approved, accepted, watch } = monitor;
  return (
    <dl className="card facts roomy">
      <dt>Check</dt>
      <dd>{[CHECKS[check], scripts.join(', ')].filter(Boolean).join(': ')}</dd>
      <dt>Schedule</dt>
      <dd>
        <code>{schedule}</code> in {timeZone}. {nextRunAt && `Next at ${momentName(nextRunAt)}.`}
      </dd>
      <dt>Alerts</dt>
      <dd>
        {watch.alerts ? `To ${watch.alerts.join(', ') || 'no channel'}.` : 'To every channel.'}{' '}
        <Link href={at`/alerts?monitor=${name}`}>Its alerts</Link>
      </dd>
      {check === 'map' && (
        <>
          <dt>Approved maps</dt>
          <dd className="stack">
            {approved.length === 0 && 'None yet.'}
            {approved.map(({ period, at: moment, by, crawl }) => (
              <span key={period}>
                {watch.openHours && `For ${period} hours. `}
                {APPROVALS[by]}, {momentName(moment)}. {crawl && <Link href={at`/crawls/${crawl}`}>Open the map</Link>}
              </span>
            ))}
          </dd>
        </>
      )}
      {accepted.length > 0 && (
        <>
          <dt>Accepted findings</dt>
          <dd className="stack">
            {accepted.map(({ type, path }) => (
              <span key={[type, ...path].join()} className="actions">
                {explain({ type, path, severity: 'note' }).title} <Keycaps inputs={path} />
                <ActionButton work={() => change('unaccept', { type, path })}>Stop accepting</ActionButton>
              </span>
            ))}
          </dd>
        </>
      )}
      {source === 'file' && (
        <>
          <dt>Defined in</dt>
          <dd>The server’s configuration file. Change it there.</dd>
        </>
      )}
    </dl>
  );
}

function Details({ monitor, change }: Props): ReactNode {
  const { name, title, target, status, since, uptime, lastRun, trend, running } = monitor;
  const { tone, name: standing, meaning } = STANDINGS[status];
  const text = since && (status === 'up' || status === 'down') ? `${standing} since ${momentName(since)}` : standing;
  const figures = { 'Up, 24 h': percent(uptime.day), '7 days': percent(uptime.week), '30 days': percent(uptime.month) };
  const trouble = status !== 'paused' && lastRun?.outcome !== 'passed' ? lastRun : undefined;
  return (
    <>
      <Heading title={title} above={[['Overview', '/']]} detail={target}>
        <Actions monitor={monitor} change={change} />
      </Heading>
      <Summary verdict={{ tone: tone === 'busy' ? 'note' : tone, text }} figures={figures} />
      {(meaning ?? trouble) && (
        <p className={status === 'down' ? 'notice problem' : 'notice'}>
          {meaning} {trouble?.message}{' '}
          {trouble && <Link href={at`/monitors/${name}/runs/${trouble.id}`}>See the run</Link>}
        </p>
      )}
      {trend.length > 1 && (
        <Section id="trends" title="By day">
          <TrendCharts trend={trend} />
        </Section>
      )}
      <Section id="settings" title="Settings">
        <Settings monitor={monitor} change={change} />
      </Section>
      <Section id="runs" title="Runs">
        <Paged<RunView>
          path={at`/api/monitors/${name}/runs`}
          isBusy={({ outcome }) => outcome === 'running' || running !== undefined}
          empty={<p className="card empty">It has not run yet.</p>}
        >
          {(runs) => <Table name="Runs" rows={runs} keyOf={({ id }) => id} columns={RUN_COLUMNS} />}
        </Paged>
      </Section>
    </>
  );
}

export function MonitorPage({ name }: { name: string }): ReactNode {
  const { found, change } = useMonitor(name);
  return <Loaded from={found}>{(monitor) => <Details monitor={monitor} change={change} />}</Loaded>;
}
