import { useState, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import type { ChannelView, DeliveryView } from '#apps/api/monitors/schemas';
import type { Page } from '#apps/api/schemas';
import { ActionButton, ForDiallers } from '../parts/action-button.js';
import { type Entries, Form, Select, TextField } from '../parts/form.js';
import { Heading } from '../parts/heading.js';
import { Loaded } from '../parts/states.js';
import { Status } from '../parts/status.js';
import { ask, at, post, reload } from '../server/request.js';
import { useData } from '../server/use-data.js';

const CHANNELS = '/api/alert-channels';
const TYPES: Record<ChannelView['type'], string> = {
  webhook: 'Webhook',
  slack: 'Slack',
  email: 'Email',
  pagerduty: 'PagerDuty',
};
const SECRET = { type: 'password', autoComplete: 'new-password', required: true } as const;

function Channel({ channel: { name, type, host, source } }: { channel: ChannelView }): ReactNode {
  const path = CHANNELS + at`/${name}`;
  const [arrived, setArrived] = useState(false);
  async function test(): Promise<void> {
    setArrived(false);
    const { status, error = 'It could not be sent.' } = await post<DeliveryView>(`${path}/test`);
    await reload('/api/alerts');
    if (status !== 'sent') throw new Error(error);
    setArrived(true);
  }
  const remove = (): Promise<unknown> => ask(path, { method: 'DELETE' }).then(() => reload(CHANNELS));
  return (
    <li className="decision actions">
      <p>
        <strong>{name}</strong>
        <small>
          {TYPES[type]}, at {host}
          {source === 'file' && '. From the configuration file.'}
        </small>
      </p>
      <span role="status">{arrived && <Status tone="good">Sent</Status>}</span>
      <ActionButton work={test}>Send a test</ActionButton>
      {source === 'api' && (
        <ActionButton work={remove} question={`Delete the channel “${name}”?`}>
          Delete
        </ActionButton>
      )}
    </li>
  );
}

export function Channels(): ReactNode {
  return (
    <Loaded from={useData<Page<ChannelView>>(CHANNELS)}>
      {({ items }) =>
        items.length === 0 ? (
          <p className="notice">There is no channel, so an alert shows here and reaches nobody.</p>
        ) : (
          <ul className="card flush rows">
            {items.map((channel) => (
              <Channel key={channel.name} channel={channel} />
            ))}
          </ul>
        )
      }
    </Loaded>
  );
}

const FIELDS: Record<ChannelView['type'], ReactNode> = {
  webhook: (
    <>
      <TextField label="URL" name="url" type="url" placeholder="https://example.com/hooks/ivr" required />
      <TextField label="Signing key" name="secret" hint="Make one with: openssl rand -base64 32" {...SECRET} />
    </>
  ),
  slack: (
    <TextField
      label="Incoming webhook"
      name="url"
      hint="It begins with https://hooks.slack.com/services/."
      {...SECRET}
    />
  ),
  email: (
    <>
      <TextField label="SMTP server" name="url" hint="Such as smtp://user:password@mail.example.com:587." {...SECRET} />
      <TextField label="From" name="from" type="email" required />
      <TextField label="To" name="to" type="email" multiple hint="With commas between." required />
    </>
  ),
  pagerduty: (
    <>
      <TextField label="Integration key" name="routingKey" {...SECRET} />
      <TextField label="Events URL" name="url" type="url" placeholder="https://events.pagerduty.com/v2/enqueue" />
    </>
  ),
};

export function ChannelForm(): ReactNode {
  const [, navigate] = useLocation();
  const [type, setType] = useState<ChannelView['type']>('slack');
  async function save(entries: Entries): Promise<void> {
    const given = ['url', 'secret', 'from', 'routingKey'].map((name) => [name, entries.text(name)] as const);
    const body = { type, ...Object.fromEntries(given), to: type === 'email' ? entries.list('to') : undefined };
    await ask(CHANNELS + at`/${entries.text('name') ?? ''}`, { method: 'PUT', body });
    navigate('/alerts');
  }
  return (
    <div className="narrow">
      <Heading title="New channel" above={[['Alerts', '/alerts']]} />
      <ForDiallers>
        <Form submit="Save" onSubmit={save} note="Its settings are stored sealed, and never shown again.">
          <TextField
            label="Name"
            name="name"
            placeholder="on-call"
            pattern="[A-Za-z\d][\w\-]*"
            hint="Letters, digits and hyphens. It replaces a channel of the same name."
            maxLength={64}
            required
          />
          <Select label="Kind" value={type} onChange={({ target }) => setType(target.value as typeof type)}>
            {Object.entries(TYPES).map(([value, name]) => (
              <option key={value} value={value}>
                {name}
              </option>
            ))}
          </Select>
          <div key={type} className="form">
            {FIELDS[type]}
          </div>
        </Form>
      </ForDiallers>
    </div>
  );
}
