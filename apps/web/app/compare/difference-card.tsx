import { diffWords } from 'diff';
import { useMemo, type ReactNode } from 'react';
import type { Diff } from '#apps/api/monitors/schemas';
import type { MapNode } from '#libs/map/format';
import { KIND_NAMES } from '#libs/report/wording';
import { useAtlas } from '../../parts/atlas.js';
import { KeyPath, PlaceLink } from '../../parts/keys.js';
import { Player, RecordingsContext } from '../../parts/player.js';
import { recordingsUnder } from '../crawls/crawl-status.js';
import { at } from '../server/request.js';

type Difference = Diff['differences'][number];

const TITLES: Record<Difference['type'], string> = {
  'prompt-changed': 'Prompt reworded',
  'option-added': 'Option added',
  'option-removed': 'Option removed',
  'option-moved': 'Option moved',
  'route-changed': 'Leads elsewhere',
};
/** Beyond this many changed words, marks would help nobody, and finding them takes long. */
const MAX_EDITS = 400;

interface SideProps {
  name: string;
  node: MapNode | undefined;
  crawl: string | undefined;
  words: ReactNode;
}

function Side({ name, node, crawl, words }: SideProps): ReactNode {
  const recordings = useMemo(() => recordingsUnder(crawl && at`/api/crawls/${crawl}`), [crawl]);
  return (
    <div className="side">
      <h4>{name}</h4>
      <p dir="auto">
        {node?.transcript ? words : <span className="muted">{node ? KIND_NAMES[node.kind] : 'Nothing was here.'}</span>}
      </p>
      <RecordingsContext value={recordings}>
        <Player path={node?.audio} name={`the prompt: ${name.toLowerCase()}`} />
      </RecordingsContext>
    </div>
  );
}

interface Props {
  diff: Diff;
  difference: Difference;
  oldName: string;
  newName: string;
}

export function DifferenceCard({ diff, difference, oldName, newName }: Props): ReactNode {
  const { outline } = useAtlas();
  const before = diff.old.map.nodes.find(({ id }) => id === difference.oldNode);
  const after = outline.nodes.get(difference.node);
  const [oldText = '', newText = ''] = [before?.transcript, after?.transcript];
  const parts = useMemo(
    () => diffWords(oldText, newText, { ignoreCase: true, maxEditLength: MAX_EDITS }),
    [oldText, newText],
  );
  // A recogniser's commas come and go.
  const marked = (own: 'added' | 'removed', other: 'added' | 'removed', Marked: 'ins' | 'del'): ReactNode =>
    parts
      ?.filter((part) => !part[other])
      .map(({ value, [own]: isOwn }, position) =>
        isOwn && /[\p{L}\p{N}]/u.test(value) ? <Marked key={position}>{value}</Marked> : value,
      );
  return (
    <article className="card finding difference">
      <div className="finding-heading">
        <h3>{TITLES[difference.type]}</h3>
        <PlaceLink branch={outline.homes.get(difference.node)} />
      </div>
      <KeyPath path={difference.path} />
      {difference.type !== 'prompt-changed' && <p className="message">{difference.message}</p>}
      <div className="sides">
        <Side
          name={oldName}
          node={before}
          crawl={diff.old.crawl}
          words={marked('removed', 'added', 'del') ?? oldText}
        />
        <Side name={newName} node={after} crawl={diff.new.crawl} words={marked('added', 'removed', 'ins') ?? newText} />
      </div>
    </article>
  );
}
