import { useMemo, type ReactNode } from 'react';
import { callSecondsOf, countOf, tallyOf } from '#libs/report/script-text';
import { counted } from '#libs/report/wording';
import type { ScriptResult, SuiteResult } from '#libs/script/result';
import { duration } from '../parts/amounts.js';
import { useLongList } from '../parts/long-list.js';
import { Masthead, type Verdict } from '../parts/masthead.js';
import { Section } from '../parts/section.js';
import { ScriptCard, TONES } from './script-card.js';

const FIRST_SCRIPTS = 50;
const SECTIONS: [ScriptResult['status'], string][] = [
  ['failed', 'Failed'],
  ['error', 'Could not run'],
  ['flaky', 'Flaky'],
  ['stopped', 'Unfinished'],
  ['passed', 'Passed'],
];

function Scripts({ suite, status }: { suite: SuiteResult; status: ScriptResult['status'] }): ReactNode {
  const scripts = useMemo(() => suite.scripts.filter((script) => script.status === status), [suite, status]);
  const { shown, showAll } = useLongList(scripts, FIRST_SCRIPTS);
  return (
    <>
      {shown.map((script, position) => (
        <ScriptCard key={position} script={script} />
      ))}
      {showAll && (
        <button type="button" className="more" onClick={showAll}>
          Show all {scripts.length.toLocaleString('en')}
        </button>
      )}
    </>
  );
}

const sectionsOf = (suite: SuiteResult): typeof SECTIONS => SECTIONS.filter(([status]) => countOf(suite, status) > 0);

export function summaryOf(suite: SuiteResult): { verdict: Verdict; figures: Record<string, string> } {
  const { scripts } = suite;
  const sections = sectionsOf(suite);
  const figures = {
    Scripts: scripts.length.toLocaleString('en'),
    Calls: scripts.reduce((sum, { attempts }) => sum + attempts.length, 0).toLocaleString('en'),
    'Call time': duration(scripts.reduce((sum, script) => sum + callSecondsOf(script), 0)),
    Took: duration(suite.seconds),
  };
  const verdict = { tone: TONES[sections[0]?.[0] ?? 'stopped'], text: tallyOf(suite) };
  return { verdict, figures };
}

export function SuiteSections({ suite }: { suite: SuiteResult }): ReactNode {
  return sectionsOf(suite).map(([status, title]) => (
    <Section key={status} id={status} title={title} count={countOf(suite, status)}>
      <Scripts suite={suite} status={status} />
    </Section>
  ));
}

export function SuiteReport({
  suite,
  recordingsOverLimit,
}: {
  suite: SuiteResult;
  recordingsOverLimit: number;
}): ReactNode {
  const { target, startedAt, rejudged } = suite;
  const { verdict, figures } = summaryOf(suite);
  return (
    <>
      <Masthead kind="test report" target={target} startedAt={startedAt} verdict={verdict} figures={figures}>
        {rejudged && <p className="notice">No call was placed: the scripts were judged against stored calls.</p>}
      </Masthead>
      <main className="page">
        {recordingsOverLimit > 0 && (
          <p className="notice">
            To keep this file small enough to open, it leaves out {counted(recordingsOverLimit, 'recording')}. They are
            in the calls folder.
          </p>
        )}
        <SuiteSections suite={suite} />
      </main>
      <footer className="page muted">
        Made by dialtrace. What was heard comes from speech recognition and can be wrong: the recording decides. Speech
        that holds a secret is silenced.
      </footer>
    </>
  );
}
