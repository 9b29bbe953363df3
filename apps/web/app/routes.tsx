import type { ReactNode } from 'react';
import { Link, Redirect, Route, Switch } from 'wouter';
import { CallPage } from './call/call-page.js';
import { CrawlForm } from './crawls/crawl-form.js';
import { CrawlList } from './crawls/crawl-list.js';
import { CrawlPage } from './crawls/crawl-page.js';
import { Heading } from './parts/heading.js';
import { Empty } from './parts/states.js';
import { VoiceXmlPage } from './visual/voicexml-page.js';

export const SECTIONS = [
  { href: '/crawls', title: 'Crawls', holds: /^\/crawls/ },
  { href: '/voicexml', title: 'VoiceXML', holds: /^\/voicexml/ },
];

/** The first part of each path is also in apps/api/web/pages.ts, so that a link to it can be opened. */
export function Routes(): ReactNode {
  return (
    <Switch>
      <Route path="/">
        <Redirect to="/crawls" replace />
      </Route>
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
