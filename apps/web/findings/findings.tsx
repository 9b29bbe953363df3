import type { ReactNode } from 'react';
import type { Finding, IvrMap } from '#libs/map/format';
import { counted } from '#libs/report/wording';
import { useAtlas } from '../parts/atlas.js';
import { grouped } from '../parts/grouped.js';
import { Keycaps, PlaceLink } from '../parts/keys.js';
import { useLongList } from '../parts/long-list.js';
import { explain } from './explanations.js';
import { FindingBody, FindingCard, FindingHeading } from './finding-card.js';

// More cards of one type than this push the other types off the screen.
const MAX_CARDS_OF_A_TYPE = 3;
const FIRST_GROUP_ROWS = 6;

function Group({ first, findings }: { first: Finding; findings: Finding[] }): ReactNode {
  const { outline } = useAtlas();
  const { shown, showAll } = useLongList(findings, FIRST_GROUP_ROWS);
  return (
    <article className="card finding group">
      <FindingHeading finding={first}>
        <span className="muted aside">{counted(findings.length, 'place')}</span>
      </FindingHeading>
      {shown.map((finding, position) => (
        <details key={position}>
          <summary>
            {finding.path.length > 0 ? <Keycaps inputs={finding.path} /> : <span className="muted">Start</span>}
            <span>{finding.message ?? outline.places.get(finding)?.label ?? explain(finding).message}</span>
          </summary>
          <FindingBody finding={finding} />
          <PlaceLink branch={outline.places.get(finding)} />
        </details>
      ))}
      {showAll && (
        <button type="button" className="more" onClick={showAll}>
          Show all {findings.length}
        </button>
      )}
    </article>
  );
}

export function FindingList({ findings }: { findings: Finding[] }): ReactNode {
  return grouped(findings, ({ severity, type }) => `${severity} ${type}`).map(([key, group]) =>
    group[0] && group.length > MAX_CARDS_OF_A_TYPE ? (
      <Group key={key} first={group[0]} findings={group} />
    ) : (
      group.map((finding, position) => <FindingCard key={`${key} ${position}`} finding={finding} />)
    ),
  );
}

function Folded({ title, hint, findings }: { title: string; hint: string; findings: Finding[] }): ReactNode {
  if (findings.length === 0) return null;
  return (
    <details className="folded">
      <summary>
        <strong>{counted(findings.length, title)}</strong> <span className="muted">{hint}</span>
      </summary>
      <FindingList findings={findings} />
    </details>
  );
}

export function Findings({ map }: { map: IvrMap }): ReactNode {
  const open = map.findings.filter(({ accepted }) => accepted === undefined);
  const of = (severity: Finding['severity']): Finding[] => open.filter((finding) => finding.severity === severity);
  const faults = [...of('error'), ...of('warning')];
  const none = map.complete ? 'No errors or warnings.' : 'No errors or warnings in the part that was explored.';
  return (
    <>
      {faults.length === 0 && <p className="card empty">{map.nodes.length > 0 ? none : 'Nothing could be checked.'}</p>}
      <FindingList findings={faults} />
      <Folded title="note" hint="Worth knowing, but not faults" findings={of('note')} />
      <Folded
        title="accepted finding"
        hint="Allowed by the configuration, so the run does not fail"
        findings={map.findings.filter(({ accepted }) => accepted !== undefined)}
      />
    </>
  );
}
