import { useMemo, type ReactNode } from 'react';
import { useLocation, useSearchParams } from 'wouter';
import type { MapNode } from '#libs/map/format';
import { arrival, isFallback, type Branch } from '#libs/report/outline';
import { capitalised, inputName, inputsTo, outcomeName, placeName } from '#libs/report/wording';
import { explain } from '../../findings/explanations.js';
import { addressOf, byAddress } from '../../graph/address.js';
import { ENDS } from '../../graph/panel.js';
import { useAtlas } from '../../parts/atlas.js';
import { KeyPath, PlaceLink } from '../../parts/keys.js';
import { Player } from '../../parts/player.js';
import { placeQuery } from '../crawls/atlas.js';
import { TextField } from '../parts/form.js';
import { Status } from '../parts/status.js';
import { Handset, Option } from './handset.js';
import { type Question, questionsFrom } from './questions.js';

type Go = (branch: Branch) => void;

function Said({ node, folded }: { node: MapNode; folded?: boolean }): ReactNode {
  if (!node.transcript && !node.audio) return null;
  return (
    <div className={folded ? 'said muted' : 'said'}>
      <p dir="auto">{node.transcript}</p>
      <Player path={node.audio} name="this prompt" />
    </div>
  );
}

function Questions({ questions, go }: { questions: Question[]; go: Go }): ReactNode {
  const last = questions.at(-1);
  if (!last) return null;
  return (
    <form
      className="form"
      onSubmit={(event) => {
        event.preventDefault();
        go(last.answer);
      }}
    >
      {questions.map(({ at: { index, node }, answer }) => (
        <TextField
          key={index}
          label={capitalised(node?.asksFor ?? answer.input?.slice(1, -1) ?? '')}
          hint={node?.transcript}
          inputMode="numeric"
          maxLength={100}
          required
        />
      ))}
      <button className="button primary">Continue</button>
      <small>Nothing is sent. Any value leads where the crawl’s answer led.</small>
    </form>
  );
}

function Options({ branches, go }: { branches: Branch[]; go: Go }): ReactNode {
  const { outline } = useAtlas();
  return branches.map((branch) => {
    const { input = '', label, node, index } = branch;
    const outcome = capitalised(outcomeName(outline, branch));
    const isUnsure = branches.some((other) => other !== branch && other.input === input);
    const isWorded = isFallback(input) || input === 'auto';
    const name = input === 'auto' ? 'Continue' : capitalised(label ?? (isWorded ? inputName(input) : outcome));
    const note = !node ? outcome : isUnsure ? `Sometimes: ${outcomeName(outline, branch)}` : undefined;
    return (
      <Option
        key={index}
        input={isWorded ? undefined : input}
        note={note}
        minor={isFallback(input)}
        onChoose={node && (() => go(branch))}
      >
        {name}
      </Option>
    );
  });
}

/** A crawled map as buttons and forms. It places no call. Where the caller stands is in the address. */
export function MapWalk(): ReactNode {
  const { outline } = useAtlas();
  const [location, navigate] = useLocation();
  const address = useSearchParams()[0].get('at') ?? '';
  const branches = useMemo(() => byAddress(outline), [outline]);
  const [root] = outline.roots;
  const branch = branches.get(address) ?? root;
  if (!branch || !root) return null;

  const go: Go = (next) => navigate(location + placeQuery(addressOf(outline, next)));
  const here = arrival(outline, branch);
  const { node } = here;
  const questions = questionsFrom(outline, here);
  const ways = here.children.filter((child) => child !== questions[0]?.answer);
  const faults = branch.findings.filter(({ severity, accepted }) => severity !== 'note' && accepted === undefined);
  const { parent } = branch;
  const tools = parent && (
    <>
      <button type="button" className="link" onClick={() => go(parent)}>
        Back
      </button>
      <button type="button" className="link" onClick={() => go(root)}>
        Start again
      </button>
    </>
  );
  const title = here.outcome === 'opens' ? placeName(outline, here) : (here.label ?? outcomeName(outline, here));
  return (
    <div className="visual">
      <Handset title={capitalised(title)} screen={address} tools={tools}>
        {branch.messages.map((message) => (
          <Said key={message.id} node={message} />
        ))}
        {node && questions.length === 0 && <Said node={node} folded={node.kind === 'menu' && ways.length > 0} />}
        <Questions questions={questions} go={go} />
        {node?.kind === 'input' && questions.length === 0 && (
          <p className="ending">The crawl had no one answer that led on from here.</p>
        )}
        <Options branches={ways} go={go} />
        {node && ENDS[node.kind] && <p className="ending">{ENDS[node.kind]}</p>}
      </Handset>
      <aside className="stack" aria-label="About this screen">
        <p className="muted">This walks the map as a caller would, and places no call.</p>
        <KeyPath path={inputsTo(branch)} />
        {faults.map((finding, position) => (
          <Status key={position} tone={finding.severity}>
            {explain(finding).title}
          </Status>
        ))}
        <PlaceLink branch={branch} />
      </aside>
    </div>
  );
}
