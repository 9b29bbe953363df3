import type { ReactNode } from 'react';
import { useSearchParams } from 'wouter';
import type { Diff, MonitorView } from '#apps/api/monitors/schemas';
import type { CrawlView, Page } from '#apps/api/schemas';
import { Select } from '../parts/form.js';
import { Heading } from '../parts/heading.js';
import { Empty, Loaded } from '../parts/states.js';
import { momentName } from '../parts/when.js';
import { at } from '../server/request.js';
import { useData } from '../server/use-data.js';
import { Comparison } from './comparison.js';

/** The most that the API gives in one page. */
const MAX_OFFERED = 200;

function Picker({
  label,
  side,
  chosen,
  crawls,
}: {
  label: string;
  side: string;
  chosen: string;
  crawls: CrawlView[];
}): ReactNode {
  const [query, setQuery] = useSearchParams();
  return (
    <Select
      label={label}
      value={chosen}
      onChange={({ target }) => setQuery({ ...Object.fromEntries(query), [side]: target.value }, { replace: true })}
    >
      {!crawls.some(({ id }) => id === chosen) && <option value={chosen}>{chosen || 'Choose a crawl'}</option>}
      {crawls.map(({ id, startedAt, target }) => (
        <option key={id} value={id}>
          {momentName(startedAt)} · {target}
        </option>
      ))}
    </Select>
  );
}

/** `?old=ID&new=ID`. Without `old`, it is the last complete crawl of that target before the new one. */
export function ComparePage(): ReactNode {
  const [query] = useSearchParams();
  const listed = useData<Page<CrawlView>>(at`/api/crawls?limit=${MAX_OFFERED}`);
  const crawls = listed.data?.items.filter(({ status }) => status === 'complete' || status === 'stopped') ?? [];
  const newer = query.get('new') ?? crawls[0]?.id ?? '';
  const known = crawls.find(({ id }) => id === newer);
  const isEarlier = ({ target, status, startedAt }: CrawlView): boolean =>
    target === known?.target && status === 'complete' && startedAt < known.startedAt;
  const older = query.get('old') ?? crawls.find(isEarlier)?.id ?? '';
  const diff = useData<Diff>(older && newer ? at`/api/diff?old=${older}&new=${newer}` : undefined);
  const monitors = useData<Page<MonitorView>>('/api/monitors').data?.items ?? [];
  const monitorOf = ({ map }: Diff['new']): string | undefined =>
    monitors.find(({ check, target }) => check === 'map' && target === map.target)?.name;
  return (
    <>
      <Heading title="Compare two crawls" above={[['Crawls', '/crawls']]} />
      <Loaded from={listed}>
        {() => (
          <>
            <div className="sides">
              <Picker label="Before" side="old" chosen={older} crawls={crawls} />
              <Picker label="After" side="new" chosen={newer} crawls={crawls} />
            </div>
            {older && newer ? (
              <Loaded from={diff}>
                {(found) => <Comparison diff={found} oldName="Before" newName="After" monitor={monitorOf(found.new)} />}
              </Loaded>
            ) : (
              <Empty title="Choose two crawls">
                Crawl an IVR a second time to see which prompts, options and findings have changed.
              </Empty>
            )}
          </>
        )}
      </Loaded>
    </>
  );
}
