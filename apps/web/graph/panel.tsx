import { Fragment, type ReactNode } from 'react';
import type { MapNode } from '#libs/map/format';
import { arrival, isReference, type Branch, type Outline } from '#libs/report/outline';
import { worstSeverity } from '#libs/report/places';
import { capitalised, counted, inputsTo, KIND_NAMES, outcomeName, placeName } from '#libs/report/wording';
import { explain } from '../findings/explanations.js';
import { duration } from '../parts/amounts.js';
import { useAtlas } from '../parts/atlas.js';
import { Mark } from '../parts/icon.js';
import { Keycap, Keycaps, KeyPath, PlaceLink } from '../parts/keys.js';
import { Player } from '../parts/player.js';

export const ENDS: Partial<Record<MapNode['kind'], string>> = {
  hangup: 'The IVR ends the call.',
  transfer: 'The call rings, joins a queue or reaches a person.',
  voicemail: 'The caller is being recorded.',
  silence: 'The caller is left on an open line.',
};

function Heard({ node }: { node: MapNode }): ReactNode {
  const detail = node.asksFor ?? node.destination;
  return (
    <>
      <h4>
        {KIND_NAMES[node.kind]}
        {detail && `: ${detail}`}
      </h4>
      {node.transcript ? (
        <blockquote dir="auto">{node.transcript}</blockquote>
      ) : (
        <div>{ENDS[node.kind] ?? 'No words were made out.'}</div>
      )}
      <Player path={node.audio} name={`this ${node.kind === 'menu' ? 'menu' : 'prompt'}`} />
      {node.otherWordings?.length ? <h4>Other wordings</h4> : null}
      {node.otherWordings?.map((wording, position) => (
        <blockquote key={position} dir="auto">
          {wording}
        </blockquote>
      ))}
    </>
  );
}

function Options({ branch }: { branch: Branch }): ReactNode {
  const { outline } = useAtlas();
  return (
    <ul className="options">
      {branch.children.map((child) => {
        const outcome = outcomeName(outline, child);
        const severity = worstSeverity(child.findings);
        return (
          <li key={child.index}>
            <Keycap input={child.input ?? ''} />
            <PlaceLink branch={child}>{capitalised(child.label ?? outcome)}</PlaceLink>
            {severity && <Mark tone={severity} />}
            {child.label && <span className="muted aside">{outcome}</span>}
          </li>
        );
      })}
    </ul>
  );
}

function factsOf(outline: Outline, branch: Branch, node: MapNode | undefined): [string, ReactNode][] {
  const { bargeIn, timeoutMs, digitWaitMs, poundEndsEntry, tries, givesUpTo } = node?.manners ?? {};
  const lastResort = givesUpTo === undefined ? undefined : outline.homes.get(givesUpTo);
  const yesOrNo = (fact?: boolean): string | undefined => (fact === undefined ? undefined : fact ? 'Yes' : 'No');
  const time = (ms?: number): string | undefined => (ms === undefined ? undefined : duration(ms / 1000));
  const first = [...branch.messages, node].find((heard) => heard && outline.homes.get(heard.id) === branch);
  const facts: [string, ReactNode][] = [
    ['Time to reach', first?.reachSeconds === undefined ? undefined : duration(first.reachSeconds)],
    ['Seen', branch.seen === undefined ? undefined : counted(branch.seen, 'time')],
    ['Language', node?.language],
    ['A key interrupts', yesOrNo(bargeIn)],
    ['Waits for input', time(timeoutMs)],
    ['Waits between digits', time(digitWaitMs)],
    ['# ends an entry', yesOrNo(poundEndsEntry)],
    ['Tries allowed', tries],
    [
      'After the last try',
      lastResort && <PlaceLink branch={lastResort}>{capitalised(outcomeName(outline, lastResort))}</PlaceLink>,
    ],
  ];
  return facts.filter(([, value]) => value !== undefined);
}

/** All that is known of the selected branch. */
export function Panel({ branch }: { branch: Branch }): ReactNode {
  const { outline } = useAtlas();
  const own = isReference(branch) ? undefined : branch.node;
  const facts = factsOf(outline, branch, own);
  const title = branch.label ?? (branch.outcome === 'opens' ? placeName : outcomeName)(outline, branch);
  return (
    <div className="panel" role="region" aria-label="Selected place" tabIndex={0}>
      <h3>{capitalised(title)}</h3>
      <KeyPath path={inputsTo(branch)} />
      {branch.findings.map((finding, position) => (
        <div key={position} className={`panel-finding ${worstSeverity([finding]) ?? 'note'}`}>
          <Mark tone={finding.severity} />
          <p>
            <strong>
              {explain(finding).title}
              {finding.accepted !== undefined && ' (accepted)'}.
            </strong>{' '}
            {explain(finding).message}
            <Player path={finding.evidence?.[0]?.audio} name="the evidence" />
          </p>
        </div>
      ))}
      {branch.messages.map((node) => (
        <Heard key={node.id} node={node} />
      ))}
      {own && <Heard node={own} />}
      {isReference(branch) && (
        <>
          <h4>Then</h4>
          <PlaceLink branch={arrival(outline, branch)}>{capitalised(outcomeName(outline, branch))}</PlaceLink>
        </>
      )}
      {branch.outcome === 'untried' && <p>The menu announces this option, but the crawl did not follow it.</p>}
      {branch.outcome === 'refused' && <p>The menu rejects or ignores this key.</p>}
      {branch.children.length > 0 && (
        <>
          <h4>Options</h4>
          <Options branch={branch} />
        </>
      )}
      {own?.rejectedKeys?.length ? (
        <>
          <h4>Rejected keys</h4>
          <Keycaps inputs={own.rejectedKeys} />
        </>
      ) : null}
      {facts.length > 0 && (
        <>
          <h4>Behaviour</h4>
          <dl className="pairs">
            {facts.map(([name, value]) => (
              <Fragment key={name}>
                <dt>{name}</dt>
                <dd>{value}</dd>
              </Fragment>
            ))}
          </dl>
        </>
      )}
    </div>
  );
}
