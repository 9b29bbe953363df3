import { useMemo, type ReactNode } from 'react';
import type { ApproveBody, Diff } from '#apps/api/monitors/schemas';
import type { Finding } from '#libs/map/format';
import { explain } from '../../findings/explanations.js';
import { FindingList } from '../../findings/findings.js';
import { AtlasContext } from '../../parts/atlas.js';
import { Keycaps } from '../../parts/keys.js';
import { useLongList } from '../../parts/long-list.js';
import { RecordingsContext } from '../../parts/player.js';
import { Section } from '../../parts/section.js';
import { useCrawlAtlas } from '../crawls/atlas.js';
import { recordingsUnder } from '../crawls/crawl-status.js';
import { Empty } from '../parts/states.js';
import { Status } from '../parts/status.js';
import { at } from '../server/request.js';
import { Accept, Approve } from './decisions.js';
import { DifferenceCard } from './difference-card.js';

const FIRST_DIFFERENCES = 20;

interface Props {
  diff: Diff;
  oldName: string;
  newName: string;
  /** The monitor for which the new map can be approved, and its findings accepted. */
  monitor?: string | undefined;
  period?: ApproveBody['period'];
}

const identityOf = ({ type, path, node }: Finding): string => JSON.stringify([type, path, node]);

/** Two maps side by side: each change with its old and new words and audio, then the findings that came and went. */
export function Comparison({ diff, oldName, newName, monitor, period }: Props): ReactNode {
  const { differences, goneFindings } = diff;
  const { map, crawl: audioCrawl } = diff.new;
  const crawl = audioCrawl ?? map.crawl ?? '';
  const base = useCrawlAtlas(map, crawl);
  const atlas = useMemo(() => {
    const actionsFor = (finding: Finding): ReactNode =>
      monitor && finding.severity !== 'note' && <Accept monitor={monitor} finding={finding} />;
    return { ...base, actionsFor };
  }, [base, monitor]);
  const recordings = useMemo(() => recordingsUnder(audioCrawl && at`/api/crawls/${audioCrawl}`), [audioCrawl]);
  const { shown, showAll } = useLongList(differences, FIRST_DIFFERENCES);

  // The map's own findings, since it is those that have a place on it.
  const fresh = new Set(diff.newFindings.map(identityOf));
  const isChange = (finding: Finding): boolean => differences.some(({ type }) => type === finding.type);
  const added = map.findings.filter((finding) => fresh.has(identityOf(finding)));
  const standing = map.findings.filter(
    (finding) => finding.severity === 'error' && !added.includes(finding) && !isChange(finding),
  );
  const isSame = differences.length + added.length + goneFindings.length === 0;
  return (
    <AtlasContext value={atlas}>
      <RecordingsContext value={recordings}>
        {!(map.complete && diff.old.map.complete) && (
          <p className="notice">One of the maps is incomplete, so only what both reached is compared.</p>
        )}
        {monitor && map.complete && !isSame && <Approve monitor={monitor} crawl={crawl} period={period} />}
        {isSame && <Empty title="Nothing has changed">The two maps have the same prompts, options and findings.</Empty>}
        {differences.length > 0 && (
          <Section id="changes" title="Changes" count={differences.length}>
            {shown.map((difference, position) => (
              <DifferenceCard key={position} diff={diff} difference={difference} oldName={oldName} newName={newName} />
            ))}
            {showAll && (
              <button type="button" className="more" onClick={showAll}>
                Show all {differences.length}
              </button>
            )}
          </Section>
        )}
        {added.length > 0 && (
          <Section id="new-findings" title="New findings" count={added.length}>
            <FindingList findings={added} />
          </Section>
        )}
        {monitor && standing.length > 0 && (
          <Section id="standing" title="Errors in both maps" count={standing.length}>
            <FindingList findings={standing} />
          </Section>
        )}
        {goneFindings.length > 0 && (
          <Section id="gone" title="Findings that are gone" count={goneFindings.length}>
            <ul className="card flush rows">
              {goneFindings.map((finding, position) => (
                <li key={position} className="left-alone">
                  <Status tone="good">{explain(finding).title}</Status>
                  <Keycaps inputs={finding.path} />
                </li>
              ))}
            </ul>
          </Section>
        )}
      </RecordingsContext>
    </AtlasContext>
  );
}
