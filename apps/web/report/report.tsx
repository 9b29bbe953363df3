import { useCallback, useMemo, useState, type ReactNode } from 'react';
import type { IvrMap } from '#libs/map/format';
import type { Branch } from '#libs/report/outline';
import { markedOutlineOf } from '#libs/report/places';
import { counted } from '#libs/report/wording';
import { Findings } from '../findings/findings.js';
import { Explorer } from '../graph/explorer.js';
import { AtlasContext } from '../parts/atlas.js';
import { Section } from '../parts/section.js';
import { Calls } from '../sections/calls.js';
import { Header } from '../sections/header.js';
import { LeftAloneList } from '../sections/left-alone.js';
import { Prompts } from '../sections/prompts.js';

export function Report({ map, recordingsOverLimit }: { map: IvrMap; recordingsOverLimit: number }): ReactNode {
  const outline = useMemo(() => markedOutlineOf(map), [map]);
  const [wanted, setWanted] = useState<{ branch: Branch }>();
  const show = useCallback((branch: Branch) => setWanted({ branch }), []);
  const atlas = useMemo(() => ({ outline, show }), [outline, show]);
  const prompts = useMemo(() => map.nodes.filter(({ transcript, audio }) => transcript || audio), [map]);

  // Memoised, so that showing a place on the map does not draw hundreds of rows again.
  const bodies = useMemo(
    () => ({
      findings: <Findings map={map} />,
      prompts: <Prompts nodes={prompts} />,
      leftAlone: <LeftAloneList entries={map.leftAlone ?? []} />,
      calls: <Calls calls={map.calls ?? []} />,
    }),
    [map, prompts],
  );
  const sections = [
    { id: 'findings', title: 'Findings', count: map.findings.length, body: bodies.findings },
    { id: 'map', title: 'Map', count: undefined, body: <Explorer map={map} wanted={wanted} /> },
    ...[
      { id: 'prompts', title: 'Prompts', count: prompts.length, body: bodies.prompts },
      { id: 'left-alone', title: 'Left alone', count: map.leftAlone?.length, body: bodies.leftAlone },
      { id: 'calls', title: 'Calls', count: map.calls?.length, body: bodies.calls },
    ].filter(({ count }) => count),
  ];

  return (
    <AtlasContext value={atlas}>
      <Header map={map} />
      <nav className="contents" aria-label="Sections">
        <div className="page">
          {sections.map(({ id, title }) => (
            <a key={id} href={`#${id}`}>
              {title}
            </a>
          ))}
        </div>
      </nav>
      <main className="page">
        {recordingsOverLimit > 0 && (
          <p className="notice">
            To keep this file small enough to open, it leaves out {counted(recordingsOverLimit, 'recording')}. The
            crawl’s map.json names the file of each.
          </p>
        )}
        {sections.map(({ id, title, count, body }) => (
          <Section key={id} id={id} title={title} count={count}>
            {body}
          </Section>
        ))}
      </main>
      <footer className="page muted">
        Made by dialtrace. Transcripts come from speech recognition and can be wrong: the recording decides.
        {map.crawl && ` Crawl ${map.crawl}.`}
      </footer>
    </AtlasContext>
  );
}
