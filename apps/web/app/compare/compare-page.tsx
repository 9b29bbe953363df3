import type { ReactNode } from 'react';
import { useSearchParams } from 'wouter';
import type { Diff, MonitorView, RunView } from '#apps/api/monitors/schemas';
import type { CrawlView, Page } from '#apps/api/schemas';
import { OUTCOMES } from '../monitors/monitor-status.js';
import { Select } from '../parts/form.js';
import { Heading } from '../parts/heading.js';
import { Empty, Loaded } from '../parts/states.js';
import { momentName } from '../parts/when.js';
import { at } from '../server/request.js';
import { useData } from '../server/use-data.js';
import { Comparison } from './comparison.js';

/** The most that the API gives in one page. */
const MAX_OFFERED = 200;

/** A crawl or a run that has a map. */
interface Offer {
  id: string;
  name: string;
  /** Offers with the same one are of the same IVR, at the same hours. */
  series: string;
}

function offersOf(item: CrawlView | RunView): Offer[] {
  const when = momentName(item.startedAt);
  if ('target' in item) {
    const { id, status, target } = item;
    return status === 'complete' || status === 'stopped' ? [{ id, name: `${when} · ${target}`, series: target }] : [];
  }
  const { crawl: id, outcome, period } = item;
  const isJudged = outcome === 'passed' || outcome === 'failed';
  return id && isJudged ? [{ id, name: `${when} · ${OUTCOMES[outcome].name}`, series: period }] : [];
}

interface PickerProps {
  label: string;
  side: 'old' | 'new';
  chosen: string;
  offers: Offer[];
}

function Picker({ label, side, chosen, offers }: PickerProps): ReactNode {
  const [query, setQuery] = useSearchParams();
  const choose = (id: string): void => setQuery({ ...Object.fromEntries(query), [side]: id }, { replace: true });
  return (
    <Select label={label} value={chosen} onChange={({ target }) => choose(target.value)}>
      {!offers.some(({ id }) => id === chosen) && (
        <option value={chosen}>{chosen ? `Crawl ${chosen}` : 'Choose one'}</option>
      )}
      {offers.map(({ id, name }) => (
        <option key={id} value={id}>
          {name}
        </option>
      ))}
    </Select>
  );
}

/** `?old=ID&new=ID`. Without `old`, it is the one before. With `monitor`, that monitor's runs are on offer. */
export function ComparePage(): ReactNode {
  const [query] = useSearchParams();
  const monitor = query.get('monitor');
  const list = monitor ? at`/api/monitors/${monitor}/runs` : '/api/crawls';
  const listed = useData<Page<CrawlView | RunView>>(`${list}?limit=${MAX_OFFERED}`);
  const offers = listed.data?.items.flatMap(offersOf) ?? [];
  const newer = query.get('new') ?? offers[0]?.id ?? '';
  const place = offers.findIndex(({ id }) => id === newer);
  const older =
    query.get('old') ?? offers.slice(place + 1).find(({ series }) => series === offers[place]?.series)?.id ?? '';
  const diff = useData<Diff>(older && newer ? at`/api/diff?old=${older}&new=${newer}` : undefined);
  const monitors = useData<Page<MonitorView>>('/api/monitors').data?.items ?? [];
  const monitorOf = ({ map }: Diff['new']): string | undefined =>
    monitor ?? monitors.find(({ check, target }) => check === 'map' && target === map.target)?.name;
  const things = monitor ? 'runs' : 'crawls';
  const title = monitors.find(({ name }) => name === monitor)?.title;
  return (
    <>
      <Heading
        title={`Compare two ${things}`}
        above={[monitor ? [title ?? monitor, at`/monitors/${monitor}`] : ['Crawls', '/crawls']]}
      />
      <Loaded from={listed}>
        {() => (
          <>
            <div className="sides">
              <Picker label="Before" side="old" chosen={older} offers={offers} />
              <Picker label="After" side="new" chosen={newer} offers={offers} />
            </div>
            {older && newer ? (
              <Loaded from={diff}>
                {(found) => <Comparison diff={found} oldName="Before" newName="After" monitor={monitorOf(found.new)} />}
              </Loaded>
            ) : (
              <Empty title={`Choose two ${things}`}>
                With two maps of an IVR, this shows which prompts, options and findings have changed.
              </Empty>
            )}
          </>
        )}
      </Loaded>
    </>
  );
}
