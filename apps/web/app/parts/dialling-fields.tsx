import { use, useState, type ReactNode } from 'react';
import type { CrawlRequestBody } from '#apps/api/schemas';
import type { CrawlSpec } from '#libs/platform/crawl/spec';
import { MACHINE_SETTINGS } from '#libs/platform/dialling/policy';
import { VisitorContext } from '../server/visitor.js';
import { type Entries, TextField } from './form.js';

const MAX_ANSWERS = 100;

export function TargetField({ target }: { target?: string | undefined }): ReactNode {
  return (
    <>
      {use(VisitorContext).dialsNothing && (
        <p className="notice">
          This server may dial nothing yet. Start it with <code>--allow USER@HOST</code>, or set{' '}
          <code>DIALTRACE_ALLOWED_TARGETS</code>.
        </p>
      )}
      <TextField
        label="SIP address"
        name="target"
        placeholder="sip:5000@pbx.example.com"
        defaultValue={target}
        maxLength={2048}
        required
      />
    </>
  );
}

export function AccountFields({ phone }: { phone?: CrawlSpec['phone'] | undefined }): ReactNode {
  return (
    <>
      <div className="row">
        <TextField label="SIP user" name="user" defaultValue={phone?.user} maxLength={256} />
        <TextField label="SIP password" name="password" type="password" autoComplete="new-password" maxLength={1024} />
      </div>
      <TextField
        label="Outbound proxy"
        name="proxy"
        placeholder="proxy.example.com:5060"
        defaultValue={phone?.outboundProxy}
      />
    </>
  );
}

/** `optional`: the server still has the keys of those in `names`. */
export function AnswerFields({ names = [], optional }: { names?: string[]; optional?: boolean }): ReactNode {
  const [count, setCount] = useState(names.length);
  return (
    <fieldset>
      <legend>Answers</legend>
      <small>
        What to key in when a prompt asks for it. They are stored sealed, and never shown again.
        {optional && names.length > 0 && ' Leave the keys empty to keep them.'}
      </small>
      {Array.from({ length: count }, (_, row) => (
        <div key={row} className="row">
          <TextField
            label="When asked for"
            name="answer"
            placeholder="account number"
            defaultValue={names[row]}
            autoFocus={row >= names.length}
            maxLength={60}
          />
          <TextField label="Key in" name="keys" type="password" autoComplete="new-password" maxLength={64} />
        </div>
      ))}
      {count < MAX_ANSWERS && (
        <button type="button" className="button" onClick={() => setCount(count + 1)}>
          Add an answer
        </button>
      )}
    </fieldset>
  );
}

/** `kept` are the names whose keys may be left out. */
function answersIn(entries: Entries, kept: readonly string[]): Record<string, string> {
  const keys = entries.all('keys');
  const rows = entries.all('answer').map((name, row) => [name.trim(), keys[row]?.trim() ?? ''] as const);
  const halfDone = rows.findIndex(([name, value]) => !name !== !value && !kept.includes(name));
  if (halfDone >= 0) throw new Error(`Answer ${halfDone + 1} needs both its name and its keys, or neither.`);
  return Object.fromEntries(rows.filter(([, value]) => value));
}

/**
 * What the fields above hold, over the settings of an earlier crawl or monitor, of which a form shows only a few.
 * `keepsSecrets`: the server still has that one's answers.
 */
export function diallingIn(entries: Entries, earlier?: CrawlSpec, keepsSecrets = false): CrawlRequestBody {
  const { answerNames = [], ...settings } = earlier?.settings ?? {};
  const phone = Object.entries(earlier?.phone ?? {}).filter(([name]) => !(name in MACHINE_SETTINGS));
  const account = { user: entries.text('user'), password: entries.all('password')[0] || undefined };
  return {
    ...settings,
    hours: earlier?.hours,
    languages: earlier?.languages,
    target: (entries.text('target') ?? '').replace(/^(?!sips?:)/i, 'sip:'),
    answers: answersIn(entries, keepsSecrets ? answerNames : []),
    sip: { ...Object.fromEntries(phone), ...account, outboundProxy: entries.text('proxy') },
  };
}
