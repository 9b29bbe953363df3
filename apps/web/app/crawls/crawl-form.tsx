import type { ReactNode } from 'react';
import { useLocation, useSearchParams } from 'wouter';
import type { CrawlDetail, CrawlRequestBody } from '#apps/api/schemas';
import type { CrawlSpec } from '#libs/platform/crawl/spec';
import { ForDiallers } from '../parts/action-button.js';
import { AccountFields, AnswerFields, diallingIn, TargetField } from '../parts/dialling-fields.js';
import { Check, type Entries, Form, Select, TextField } from '../parts/form.js';
import { Heading } from '../parts/heading.js';
import { Loaded } from '../parts/states.js';
import { at, post } from '../server/request.js';
import { useData } from '../server/use-data.js';

const WHOLE = { type: 'number', min: 1, step: 1 } as const;

function requestOf(entries: Entries, earlier: CrawlSpec | undefined, resuming: boolean): CrawlRequestBody {
  return {
    ...diallingIn(entries, earlier, resuming),
    name: entries.text('name'),
    keys: entries.text('tried') === 'announced' ? 'announced' : 'all',
    concurrency: entries.number('concurrency'),
    budgets: {
      ...earlier?.settings.budgets,
      calls: entries.number('calls'),
      minutes: entries.number('minutes'),
      depth: entries.number('depth'),
    },
    phrases: entries.list('phrases'),
    avoid: { ...earlier?.settings.avoid, words: entries.list('avoid') },
    allowChanges: entries.isSet('allowChanges'),
  };
}

function Fields({ earlier, resumes }: { earlier?: CrawlSpec; resumes?: string | undefined }): ReactNode {
  const [, navigate] = useLocation();
  const settings = earlier?.settings;
  async function start(entries: Entries): Promise<void> {
    const path = resumes ? at`/api/crawls/${resumes}/resume` : '/api/crawls';
    const { id } = await post<CrawlDetail>(path, requestOf(entries, earlier, resumes !== undefined));
    navigate(at`/crawls/${id}`);
  }
  return (
    <Form submit={resumes ? 'Resume the crawl' : 'Start the crawl'} onSubmit={start} note="This places real calls.">
      <TargetField target={settings?.target} />
      <TextField label="Name" name="name" placeholder="Customer service" defaultValue={earlier?.name} maxLength={200} />
      <Select label="Keys to try" name="tried" defaultValue={settings?.keys}>
        <option value="all">All, to find hidden options</option>
        <option value="announced">Only those announced</option>
      </Select>
      <AnswerFields names={settings?.answerNames} optional={resumes !== undefined} />
      <details open={resumes !== undefined}>
        <summary>Limits</summary>
        <div className="row">
          <TextField
            label="Calls at once"
            name="concurrency"
            placeholder="4"
            defaultValue={settings?.concurrency}
            max={1000}
            {...WHOLE}
          />
          <TextField
            label="Calls in all"
            name="calls"
            placeholder="1000"
            defaultValue={settings?.budgets.calls}
            {...WHOLE}
          />
          <TextField
            label="Call minutes"
            name="minutes"
            placeholder="240"
            defaultValue={settings?.budgets.minutes}
            type="number"
            min={0}
            step="any"
          />
          <TextField
            label="Menus deep"
            name="depth"
            placeholder="12"
            defaultValue={settings?.budgets.depth}
            {...WHOLE}
          />
        </div>
      </details>
      <details open={earlier?.phone.user !== undefined}>
        <summary>SIP account</summary>
        <AccountFields phone={earlier?.phone} />
      </details>
      <details>
        <summary>What to say, and what to avoid</summary>
        <TextField
          label="Phrases"
          name="phrases"
          defaultValue={settings?.phrases.join(', ')}
          hint="What to say at “How can I help you?”, with commas between."
        />
        <TextField
          label="Words to avoid"
          name="avoid"
          defaultValue={settings?.avoid.words.join(', ')}
          hint="An option with one of these words is left alone."
        />
        <Check
          label="The answers belong to a test account"
          name="allowChanges"
          defaultChecked={settings?.allowChanges}
          hint="Options that pay, cancel or change something are then tried too."
        />
      </details>
    </Form>
  );
}

/** `?from=ID` starts from the settings of an earlier crawl, and `?resume=ID` goes on with that crawl. */
export function CrawlForm(): ReactNode {
  const [query] = useSearchParams();
  const resumes = query.get('resume') ?? undefined;
  const from = resumes ?? query.get('from');
  const earlier = useData<CrawlDetail>(from ? at`/api/crawls/${from}` : undefined);
  return (
    <div className="narrow">
      <Heading title={resumes ? 'Resume a crawl' : 'New crawl'} above={[['Crawls', '/crawls']]} />
      <ForDiallers>
        {from ? (
          <Loaded from={earlier}>{({ spec }) => <Fields earlier={spec as CrawlSpec} resumes={resumes} />}</Loaded>
        ) : (
          <Fields />
        )}
      </ForDiallers>
    </div>
  );
}
