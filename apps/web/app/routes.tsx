import type { ReactNode } from 'react';
import { Link, Route, Switch } from 'wouter';
import { AlertsPage } from './alerts/alerts-page.js';
import { ChannelForm } from './alerts/channels.js';
import { CallPage } from './call/call-page.js';
import { ComparePage } from './compare/compare-page.js';
import { CrawlForm } from './crawls/crawl-form.js';
import { CrawlList } from './crawls/crawl-list.js';
import { CrawlPage } from './crawls/crawl-page.js';
import { LoadList } from './loads/load-list.js';
import { LoadPage } from './loads/load-page.js';
import { MonitorForm } from './monitors/monitor-form.js';
import { MonitorPage } from './monitors/monitor-page.js';
import { OverviewPage } from './monitors/overview.js';
import { RunPage } from './monitors/run-page.js';
import { Heading } from './parts/heading.js';
import { Empty } from './parts/states.js';
import { SuiteForm } from './scripts/suite-form.js';
import { SuiteList } from './scripts/suite-list.js';
import { SuitePage } from './scripts/suite-page.js';
import { VoiceXmlPage } from './visual/voicexml-page.js';

export const SECTIONS = [
  { href: '/', title: 'Overview', holds: /^\/($|monitors)/ },
  { href: '/crawls', title: 'Crawls', holds: /^\/(crawls|compare)/ },
  { href: '/scripts', title: 'Scripts', holds: /^\/scripts/ },
  { href: '/loads', title: 'Load', holds: /^\/loads/ },
  { href: '/alerts', title: 'Alerts', holds: /^\/alerts/ },
  { href: '/voicexml', title: 'VoiceXML', holds: /^\/voicexml/ },
];

/** The first part of each path is also in apps/api/web/pages.ts, so that a link to it can be opened. */
export function Routes(): ReactNode {
  return (
    <Switch>
      <Route path="/" component={OverviewPage} />
      <Route path="/monitors" component={OverviewPage} />
      {/* No monitor's name begins with an underscore. */}
      <Route path="/monitors/_new">
        <MonitorForm />
      </Route>
      <Route path="/monitors/:name">{({ name }) => <MonitorPage key={name} name={name} />}</Route>
      <Route path="/monitors/:name/edit">{({ name }) => <MonitorForm key={name} name={name} />}</Route>
      <Route path="/monitors/:name/runs/:run">{({ name, run }) => <RunPage key={run} name={name} id={run} />}</Route>
      <Route path="/compare" component={ComparePage} />
      <Route path="/alerts" component={AlertsPage} />
      <Route path="/alerts/new" component={ChannelForm} />
      <Route path="/scripts" component={SuiteList} />
      <Route path="/scripts/new" component={SuiteForm} />
      <Route path="/scripts/:suite">{({ suite }) => <SuitePage key={suite} id={suite} />}</Route>
      <Route path="/loads" component={LoadList} />
      <Route path="/loads/:load">{({ load }) => <LoadPage key={load} id={load} />}</Route>
      <Route path="/crawls" component={CrawlList} />
      <Route path="/crawls/new" component={CrawlForm} />
      <Route path="/crawls/:crawl/calls/:call">
        {({ crawl, call }) => <CallPage key={call} crawl={crawl} call={call} />}
      </Route>
      <Route path="/crawls/:crawl/:tab?">{({ crawl, tab }) => <CrawlPage key={crawl} id={crawl} tab={tab} />}</Route>
      <Route path="/voicexml" component={VoiceXmlPage} />
      <Route>
        <Heading title="No such page" />
        <Empty title="Nothing is at this address">
          The link may have been cut short. <Link href="/">Go to the start</Link>.
        </Empty>
      </Route>
    </Switch>
  );
}
