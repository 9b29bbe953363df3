import type { ReactNode } from 'react';
import type { Finding } from '#libs/map/format';
import { clip } from '#libs/report/plain-text';
import { capitalised, KIND_NAMES, sourceName } from '#libs/report/wording';
import { clockTime } from '../parts/amounts.js';
import { useAtlas } from '../parts/atlas.js';
import { Mark } from '../parts/icon.js';
import { KeyPath, PlaceLink } from '../parts/keys.js';
import { Player } from '../parts/player.js';
import { explain } from './explanations.js';

const OUTCOME_COLUMNS = 70;

function Outcomes({ finding }: { finding: Finding }): ReactNode {
  const { outline } = useAtlas();
  const outcomes = finding.outcomes ?? [];
  const place = outline.places.get(finding);
  // A hang-up may be shared by the whole map, so look first where this input leads.
  const ways = place?.parent?.children.filter(({ input }) => input === place.input) ?? [];
  const total = outcomes.reduce((sum, { seen }) => sum + seen, 0);
  return (
    <ul className="stack">
      {outcomes.map(({ node: id, seen }, position) => {
        const node = outline.nodes.get(id);
        const way = ways.find((branch) => [...branch.messages, branch.node].includes(node));
        const words = node?.transcript ? `“${clip(node.transcript, OUTCOME_COLUMNS)}”` : undefined;
        return (
          <li key={position} className="outcome">
            <progress max={total} value={seen} aria-hidden="true" />
            <span className="figure">
              {seen} of {total}
            </span>
            <PlaceLink branch={way ?? outline.homes.get(id)}>{words ?? (node ? KIND_NAMES[node.kind] : id)}</PlaceLink>
          </li>
        );
      })}
    </ul>
  );
}

export function FindingBody({ finding }: { finding: Finding }): ReactNode {
  const { title, message, advice } = explain(finding);
  const { callLink = (_, text) => text, actionsFor } = useAtlas();
  return (
    <>
      {message && <p className="message">{message}</p>}
      <dl className="facts">
        <dt>To reproduce</dt>
        <dd>
          <KeyPath path={finding.path} />
        </dd>
        {finding.source && (
          <>
            <dt>Where</dt>
            <dd>
              <code>{sourceName(finding.source)}</code>
            </dd>
          </>
        )}
        {finding.outcomes?.length ? (
          <>
            <dt>Where it led</dt>
            <dd>
              <Outcomes finding={finding} />
            </dd>
          </>
        ) : null}
        {finding.evidence?.length ? (
          <>
            <dt>Evidence</dt>
            <dd>
              <ul className="stack">
                {finding.evidence.map(({ call, audio, startMs, note }, position) => (
                  <li key={position} className="evidence">
                    <Player path={audio} name={`recording ${position + 1} of “${title}”`} />
                    <span>
                      {note && `${capitalised(note)} `}
                      <span className="muted">
                        {callLink(call, `Call ${call}, from ${clockTime(startMs / 1000)}`, startMs)}
                      </span>
                    </span>
                  </li>
                ))}
              </ul>
            </dd>
          </>
        ) : null}
        {finding.accepted !== undefined && (
          <>
            <dt>Accepted</dt>
            <dd>{finding.accepted || 'No reason was given.'}</dd>
          </>
        )}
        {advice && (
          <>
            <dt>What to do</dt>
            <dd>{advice}</dd>
          </>
        )}
      </dl>
      {actionsFor?.(finding)}
    </>
  );
}

export function FindingHeading({ finding, children }: { finding: Finding; children: ReactNode }): ReactNode {
  return (
    <div className="finding-heading">
      <Mark tone={finding.severity} />
      <h3>{explain(finding).title}</h3>
      <code>{finding.type}</code>
      {children}
    </div>
  );
}

export function FindingCard({ finding }: { finding: Finding }): ReactNode {
  const { outline } = useAtlas();
  return (
    <article className="card finding">
      <FindingHeading finding={finding}>
        <PlaceLink branch={outline.places.get(finding)} />
      </FindingHeading>
      <FindingBody finding={finding} />
    </article>
  );
}
