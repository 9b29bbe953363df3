import type { ReactNode } from 'react';
import type { CrawlDetail } from '#apps/api/schemas';
import type { Timeline } from '#apps/api/web/schemas';
import { duration } from '../../parts/amounts.js';
import { Summary, type Verdict } from '../../parts/masthead.js';
import { Section } from '../../parts/section.js';
import { ENDINGS } from '../../sections/calls.js';
import { titleOf } from '../crawls/crawl-page.js';
import { Heading } from '../parts/heading.js';
import { Loaded, Problem } from '../parts/states.js';
import { at } from '../server/request.js';
import { REFRESH_MS, useData } from '../server/use-data.js';
import { Conversation } from './conversation.js';
import { SipLadder } from './sip-ladder.js';
import { usePlayback } from './use-playback.js';
import { Waveform } from './waveform.js';

function verdictOf({ ending }: Timeline): Verdict {
  if (!ending) return { tone: 'note', text: 'The call is up' };
  return { tone: ending.by === 'failure' ? 'error' : 'note', text: ENDINGS[ending.by] };
}

function figuresOf({ seconds, inputs, network }: Timeline): Record<string, string> {
  const figures = { Length: duration(seconds), Inputs: String(inputs.length) };
  if (!network) return figures;
  const { codec, packetsLost, packetsReceived } = network;
  return { ...figures, Codec: codec, 'Packets lost': `${packetsLost} of ${packetsLost + packetsReceived}` };
}

function Call({ timeline, base }: { timeline: Timeline; base: string }): ReactNode {
  const { audio, ending, sip, seconds } = timeline;
  const playback = usePlayback(audio && `${base}/${audio}`);
  return (
    <>
      <Summary verdict={verdictOf(timeline)} figures={figuresOf(timeline)} />
      <Problem>{ending?.message}</Problem>
      {seconds > 0 && <Waveform timeline={timeline} playback={playback} />}
      <div className="columns">
        <Section id="conversation" title="Words and keys">
          <Conversation timeline={timeline} playback={playback} />
        </Section>
        <Section id="sip" title="SIP trace">
          {sip?.length ? (
            <SipLadder lines={sip} />
          ) : (
            <p className="card empty">
              {ending ? 'No SIP messages are kept of this call.' : 'It is stored when the call ends.'}
            </p>
          )}
        </Section>
      </div>
    </>
  );
}

export function CallPage({ crawl: id, call }: { crawl: string; call: string }): ReactNode {
  const base = at`/api/crawls/${id}`;
  const { data: crawl } = useData<CrawlDetail>(base);
  const isRunning = crawl?.status === 'running';
  const found = useData<Timeline>(base + at`/calls/${call}/timeline`, {
    // The recording and the trace come a moment after the end.
    refreshInterval: (latest) =>
      latest && (!latest.ending || (isRunning && !(latest.sip && latest.audio))) ? REFRESH_MS.busy : 0,
  });
  const above: [string, string][] = [
    ['Crawls', '/crawls'],
    [crawl ? titleOf(crawl) : 'Crawl', at`/crawls/${id}/calls`],
  ];
  return (
    <>
      <Heading title={`Call ${call}`} above={above} />
      <Loaded from={found}>{(timeline) => <Call timeline={timeline} base={base} />}</Loaded>
    </>
  );
}
