import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import type { SuiteView } from '#apps/api/scripts/schemas';
import { ForDiallers } from '../parts/action-button.js';
import { AccountFields, AnswerFields, diallingIn, TargetField } from '../parts/dialling-fields.js';
import { type Entries, Form } from '../parts/form.js';
import { Heading } from '../parts/heading.js';
import { at, post } from '../server/request.js';
import { ScriptFields, scriptsIn } from './script-fields.js';

export function SuiteForm(): ReactNode {
  const [, navigate] = useLocation();
  async function start(entries: Entries): Promise<void> {
    const { id } = await post<SuiteView>('/api/suites', { ...diallingIn(entries), scripts: await scriptsIn(entries) });
    navigate(at`/scripts/${id}`);
  }
  return (
    <div className="narrow">
      <Heading title="Run scripts" above={[['Scripts', '/scripts']]} />
      <ForDiallers>
        <Form submit="Run" onSubmit={start} note="Each script places a real call.">
          <TargetField />
          <ScriptFields />
          <AnswerFields />
          <details>
            <summary>SIP account</summary>
            <AccountFields />
          </details>
        </Form>
      </ForDiallers>
    </div>
  );
}
