import { useState, type ReactNode } from 'react';
import { useLocation, useSearchParams } from 'wouter';
import type { MonitorDetail, MonitorRequestBody, MonitorView } from '#apps/api/monitors/schemas';
import type { CrawlDetail } from '#apps/api/schemas';
import type { CrawlSpec } from '#libs/platform/crawl/spec';
import { ForDiallers } from '../parts/action-button.js';
import { AccountFields, AnswerFields, diallingIn, TargetField } from '../parts/dialling-fields.js';
import { type Entries, Form, Select, TextField } from '../parts/form.js';
import { Heading } from '../parts/heading.js';
import { Loaded } from '../parts/states.js';
import { ScriptFields, scriptsIn } from '../scripts/script-fields.js';
import { ask, at, post } from '../server/request.js';
import { useData } from '../server/use-data.js';

const MAX_NAME_CHARACTERS = 64;

interface Props {
  /** The monitor to change. */
  monitor?: MonitorDetail;
  /** The crawl whose settings and map a new one starts from. */
  crawl?: CrawlDetail;
}

/** It goes in addresses and metrics, so it is plain and stays when the title changes. */
function nameFor(title: string): string {
  const plain = title
    .normalize('NFD')
    .toLowerCase()
    .replaceAll(/\p{M}/gu, '')
    .match(/[a-z\d]+/g);
  return plain?.join('-').slice(0, MAX_NAME_CHARACTERS) ?? `monitor-${Date.now().toString(36)}`;
}

function Fields({ monitor, crawl }: Props): ReactNode {
  const [, navigate] = useLocation();
  const spec = (monitor ?? crawl)?.spec as CrawlSpec | undefined;
  const watch = monitor?.watch;
  const [check, setCheck] = useState<MonitorView['check']>(watch?.check ?? (crawl ? 'map' : 'reachability'));

  async function save(entries: Entries): Promise<void> {
    const title = entries.text('title') ?? '';
    const name = monitor?.name ?? nameFor(title);
    const { baseline: _baseline, ...dialling } = diallingIn(entries, spec, monitor !== undefined);
    const scripts = check === 'scripts' ? await scriptsIn(entries, Boolean(monitor?.scripts.length)) : undefined;
    const body: MonitorRequestBody = {
      ...dialling,
      ...watch,
      name,
      title,
      check,
      scripts,
      schedule: entries.text('schedule') ?? '',
      timeZone: entries.text('timeZone'),
    };
    if (monitor) await ask(at`/api/monitors/${name}`, { method: 'PUT', body });
    else await post('/api/monitors', body);
    if (check === 'map' && crawl?.status === 'complete' && crawl.target === body.target) {
      await post(at`/api/monitors/${name}/approve`, { crawl: crawl.id });
    }
    navigate(at`/monitors/${name}`);
  }

  const mapHint = crawl
    ? 'The map of the crawl that you came from is approved.'
    : 'The first complete map is taken as approved.';
  return (
    <Form submit={monitor ? 'Save' : 'Start watching'} onSubmit={save} note="Each run places real calls.">
      <TextField
        label="Name"
        name="title"
        placeholder="Customer service"
        defaultValue={monitor?.title ?? spec?.name}
        maxLength={200}
        required
      />
      <TargetField target={spec?.settings.target} />
      <Select
        label="What to check"
        value={check}
        onChange={({ target }) => setCheck(target.value as typeof check)}
        hint={check === 'map' && !monitor && mapHint}
      >
        <option value="reachability">It answers and speaks</option>
        <option value="scripts">It passes these scripts</option>
        <option value="map">Its map has not changed</option>
      </Select>
      {check === 'scripts' && <ScriptFields kept={monitor?.scripts} />}
      <div className="row">
        <TextField
          label="Schedule"
          name="schedule"
          defaultValue={watch?.schedule ?? '*/15 * * * *'}
          hint="As in cron: */15 * * * * is every 15 minutes."
          maxLength={200}
          required
        />
        <TextField
          label="Time zone"
          name="timeZone"
          defaultValue={watch?.timeZone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone}
        />
      </div>
      {check !== 'reachability' && <AnswerFields names={spec?.settings.answerNames} optional={monitor !== undefined} />}
      <details open={spec?.phone.user !== undefined}>
        <summary>SIP account</summary>
        <AccountFields phone={spec?.phone} />
      </details>
    </Form>
  );
}

/** With a name it changes that monitor. Otherwise `?from=ID` starts from a crawl. */
export function MonitorForm({ name }: { name?: string }): ReactNode {
  const from = useSearchParams()[0].get('from');
  const monitor = useData<MonitorDetail>(name && at`/api/monitors/${name}`);
  const crawl = useData<CrawlDetail>(from ? at`/api/crawls/${from}` : undefined);
  return (
    <div className="narrow">
      <Heading title={name ? 'Edit a monitor' : 'New monitor'} above={[['Overview', '/']]} />
      <ForDiallers>
        {name ? (
          <Loaded from={monitor}>{(found) => <Fields monitor={found} />}</Loaded>
        ) : from ? (
          <Loaded from={crawl}>{(found) => <Fields crawl={found} />}</Loaded>
        ) : (
          <Fields />
        )}
      </ForDiallers>
    </div>
  );
}
