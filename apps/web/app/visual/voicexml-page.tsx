import { use, type ReactNode } from 'react';
import { useSearchParams } from 'wouter';
import type { Screen } from '#apps/api/web/voicexml/schemas';
import { Player, RecordingsContext } from '../../parts/player.js';
import { ForDiallers } from '../parts/action-button.js';
import { Form, TextField } from '../parts/form.js';
import { Heading } from '../parts/heading.js';
import { Empty, Problem } from '../parts/states.js';
import { Status } from '../parts/status.js';
import { VisitorContext } from '../server/visitor.js';
import { Handset, Option } from './handset.js';
import { Choices, LiveFields } from './live-fields.js';
import { type LiveSession, useSession } from './use-session.js';

const ENDINGS = new Map([
  ['transfer', 'The call was transferred.'],
  ['error', 'An error ended the call.'],
  ['not-started', 'The first document could not be loaded.'],
]);

function Waits({ waits, reply }: { waits: Screen['waits']; reply: LiveSession['reply'] }): ReactNode {
  const silence = (
    <Option minor onChoose={() => reply({})}>
      Stay silent
    </Option>
  );
  switch (waits.for) {
    case 'input':
      return (
        <>
          <LiveFields fields={waits.fields} answer={(values) => reply({ values })} />
          <Choices choices={waits.links} answer={(values) => reply({ values })} minor />
          {silence}
        </>
      );
    case 'recording':
      return (
        <>
          <Option note="A second of silence stands in for it" onChoose={() => reply({ outcome: 'recorded' })}>
            Leave a message
          </Option>
          {silence}
        </>
      );
    case 'transfer':
      return (
        <>
          <p className="ending">A transfer to {waits.destination}. No call is placed.</p>
          <Option onChoose={() => reply({ outcome: 'answered' })}>{waits.returns ? 'They answer' : 'Continue'}</Option>
          {waits.returns && <Option onChoose={() => reply({ outcome: 'busy' })}>It is busy</Option>}
          {waits.returns && <Option onChoose={() => reply({ outcome: 'noanswer' })}>Nobody answers</Option>}
        </>
      );
    case 'nothing':
      return <p className="ending">{ENDINGS.get(waits.reason) ?? 'The call has ended.'}</p>;
  }
}

function Call({ screen, session, url }: { screen: Screen; session: LiveSession; url: string }): ReactNode {
  const { said, audio, waits, diagnostics } = screen;
  const tools = (
    <>
      <button type="button" className="link" onClick={() => session.restart(url)}>
        Start again
      </button>
      <button type="button" className="link" onClick={session.hangUp}>
        Close
      </button>
    </>
  );
  return (
    <div className="visual" aria-busy={session.busy}>
      <Handset
        title={waits.for === 'nothing' ? 'Ended' : 'In a call'}
        screen={`${screen.session} ${screen.turn}`}
        tools={tools}
      >
        {said.map((sentence, position) => (
          <p key={position} dir="auto">
            {sentence}
          </p>
        ))}
        <RecordingsContext value={(path) => ({ url: () => path })}>
          {audio.map((file, position) => (
            <Player key={position} path={file} name={`audio file ${position + 1}`} />
          ))}
        </RecordingsContext>
        <Problem>{session.problem}</Problem>
        <Waits waits={waits} reply={session.reply} />
      </Handset>
      <aside className="stack" aria-label="About this call">
        <p>{url}</p>
        <p className="muted">
          The application is live: what you enter is submitted to it, as a caller’s answers would be.
        </p>
        {diagnostics.map(({ severity, message, where }, position) => (
          <Status key={position} tone={severity}>
            <span>
              {message} <small>{where}</small>
            </span>
          </Status>
        ))}
      </aside>
    </div>
  );
}

/** `?url=` fills the form in. A link alone starts nothing, since an application may act on being fetched. */
export function VoiceXmlPage(): ReactNode {
  const { origins = [] } = use(VisitorContext);
  const [query, setQuery] = useSearchParams();
  const url = query.get('url') ?? '';
  const session = useSession();
  async function start(given = ''): Promise<void> {
    await session.start(given);
    setQuery({ url: given }, { replace: true });
  }
  return (
    <>
      <Heading title="VoiceXML" detail="Walk a live application as buttons and forms, with no telephone." />
      <ForDiallers>
        {session.screen ? (
          <Call screen={session.screen} session={session} url={url} />
        ) : origins.length === 0 ? (
          <Empty title="This server may fetch no VoiceXML yet">
            Start it with the application’s origin in <code>DIALTRACE_VOICEXML_ORIGINS</code>, such as{' '}
            <code>https://ivr.example.com</code>. A crawled IVR can be walked from its own page.
          </Empty>
        ) : (
          <div className="narrow">
            <Form submit="Start" onSubmit={(entries) => start(entries.text('url'))}>
              <TextField
                label="First document"
                name="url"
                type="url"
                defaultValue={url}
                placeholder={`${origins[0]}/start.vxml`}
                hint={`This server may fetch from ${origins.join(', ')}.`}
                maxLength={2048}
                required
              />
            </Form>
          </div>
        )}
      </ForDiallers>
    </>
  );
}
