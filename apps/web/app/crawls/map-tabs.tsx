import { useEffect, useEffectEvent, useRef, useState, type ReactNode } from 'react';
import { Redirect, useLocation, useSearchParams } from 'wouter';
import type { IvrMap } from '#libs/map/format';
import type { Branch } from '#libs/report/outline';
import { Findings } from '../../findings/findings.js';
import { addressOf, byAddress } from '../../graph/address.js';
import { Explorer } from '../../graph/explorer.js';
import { AtlasContext, useAtlas } from '../../parts/atlas.js';
import { Section } from '../../parts/section.js';
import { Calls } from '../../sections/calls.js';
import { LeftAloneList } from '../../sections/left-alone.js';
import { Prompts } from '../../sections/prompts.js';
import { Tabs } from '../parts/tabs.js';
import { at } from '../server/request.js';
import { MapWalk } from '../visual/map-walk.js';
import { placeQuery, useCrawlAtlas } from './atlas.js';

/** Browsers limit how often a page may rewrite its address, and an arrow key repeats faster. */
const SETTLE_MS = 150;

/** The graph, with its selected place in the address. */
function MapTab({ map, growing }: { map: IvrMap; growing: boolean }): ReactNode {
  const { outline } = useAtlas();
  const [location, navigate] = useLocation();
  const address = useSearchParams()[0].get('at') ?? '';
  const [wanted, setWanted] = useState<{ branch: Branch }>();
  const selected = useRef('');
  const settling = useRef(0);
  const go = useEffectEvent(() => {
    const branch = address === selected.current ? undefined : byAddress(outline).get(address);
    if (branch) setWanted({ branch });
  });
  useEffect(() => go(), [address]);
  useEffect(() => () => clearTimeout(settling.current), []);

  function onSelect(branch: Branch): void {
    const next = addressOf(outline, branch);
    if (next === selected.current) return;
    selected.current = next;
    clearTimeout(settling.current);
    settling.current = window.setTimeout(() => navigate(location + placeQuery(next), { replace: true }), SETTLE_MS);
  }
  return <Explorer map={map} wanted={wanted} growing={growing} onSelect={onSelect} />;
}

interface Props {
  map: IvrMap;
  crawl: string;
  tab: string | undefined;
  growing: boolean;
}

export function MapTabs({ map, crawl, tab = '', growing }: Props): ReactNode {
  const atlas = useCrawlAtlas(map, crawl);
  const base = at`/crawls/${crawl}`;
  const { findings, leftAlone = [], calls = [] } = map;
  const prompts = map.nodes.filter(({ transcript, audio }) => transcript || audio);
  const tabs = [
    { id: '', title: 'Map', body: <MapTab map={map} growing={growing} /> },
    {
      id: 'findings',
      title: 'Findings',
      count: findings.length,
      body: (
        <>
          <Findings map={map} />
          {leftAlone.length > 0 && (
            <Section id="left-alone" title="Left alone" count={leftAlone.length}>
              <LeftAloneList entries={leftAlone} />
            </Section>
          )}
        </>
      ),
    },
    { id: 'prompts', title: 'Prompts', count: prompts.length, body: <Prompts nodes={prompts} /> },
    { id: 'calls', title: 'Calls', count: calls.length, body: <Calls calls={calls} /> },
    { id: 'walk', title: 'Visual IVR', body: <MapWalk /> },
  ];
  const shown = tabs.find(({ id }) => id === tab);
  if (!shown) return <Redirect to={base} replace />;
  return (
    <AtlasContext value={atlas}>
      <Tabs
        name="Views of the crawl"
        tabs={tabs.map((each) => ({ ...each, href: each.id ? `${base}/${each.id}` : base }))}
      />
      <h2 className="unseen">{shown.title}</h2>
      {shown.body}
    </AtlasContext>
  );
}
