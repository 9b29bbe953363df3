import { Fragment, type ReactNode } from 'react';
import { callSecondsOf, retriesOf, tenths } from '#libs/report/script-text';
import { tellingAttempt, type Attempt, type DiffPart, type ScriptResult, type StepResult } from '#libs/script/result';
import { clockTime, duration } from '../parts/amounts.js';
import { Mark } from '../parts/icon.js';
import { Player } from '../parts/player.js';

export const TONES = { failed: 'error', error: 'error', flaky: 'warning', stopped: 'note', passed: 'good' } as const;
const OUTCOMES = { failed: 'failed', error: 'could not be made', late: 'was given up', stopped: 'is unfinished' };
/** The player of a failed step starts a little before it. */
const LEAD_IN_MS = 500;

function Words({ diff, side }: { diff: DiffPart[]; side: 'expected' | 'heard' }): ReactNode {
  const Marked = side === 'expected' ? 'del' : 'ins';
  const parts = diff.filter((part) => part[side]);
  if (parts.length === 0) return <span className="muted">Nothing</span>;
  return parts.map((part, position) => (
    <Fragment key={position}>
      {part.is === 'different' ? (
        <Marked>{part[side]}</Marked>
      ) : part.is === 'forgiven' ? (
        <span className="forgiven" title="Put down to the recogniser">
          {part[side]}
        </span>
      ) : (
        part[side]
      )}{' '}
    </Fragment>
  ));
}

function StepRow({ step, number, attempt }: { step: StepResult; number: number; attempt: Attempt }): ReactNode {
  const { status, diff = [], startMs, responseMs } = step;
  const { problem, audio } = attempt;
  const isBlamed = problem?.step === number - 1;
  const differs = diff.some(({ is }) => is === 'different');
  const showsHeard = diff.some(({ is }) => is !== 'same');
  const [, speaker, text] = /^(.*?): (.*)$/s.exec(step.text) ?? [];
  return (
    <li className={`step ${status}`}>
      <span className="muted figure" title={step.where}>
        {number}
      </span>
      <span>
        {(status === 'passed' || status === 'failed') && <Mark tone={status === 'passed' ? 'good' : 'error'} />}
      </span>
      <span className="muted">{speaker}</span>
      <div className="stack">
        <p>
          {differs ? <Words diff={diff} side="expected" /> : text}
          {status === 'absent' && ' (not played)'}
        </p>
        {showsHeard && (
          <p>
            <span className="muted">Heard:</span> <Words diff={diff} side="heard" />
          </p>
        )}
        {isBlamed && (
          <p className="evidence">
            <Player
              path={audio}
              name={`step ${number}`}
              fromSeconds={Math.max(0, (startMs ?? 0) - LEAD_IN_MS) / 1000}
            />
            <strong>{problem.message}</strong> <code className="muted">{step.where}</code>
          </p>
        )}
      </div>
      <span className="muted figure">
        {responseMs !== undefined && `after ${tenths(responseMs)} · `}
        {startMs !== undefined && clockTime(startMs / 1000)}
      </span>
    </li>
  );
}

function Call({ attempt, name }: { attempt: Attempt; name: string }): ReactNode {
  const { problem, steps, captures, audio } = attempt;
  return (
    <>
      {problem && problem.step === undefined && (
        <p className="notice">
          {problem.message} {problem.where && <code>{problem.where}</code>}
        </p>
      )}
      <ol className="rows steps">
        {steps.map((step, position) => (
          <StepRow key={position} step={step} number={position + 1} attempt={attempt} />
        ))}
      </ol>
      <p className="evidence">
        <Player path={audio} name={`the whole call of ${name}`} />
        {audio && <span className="muted">The whole call</span>}
        {Object.entries(captures).map(([capture, value]) => (
          <span key={capture}>
            <span className="muted">{capture}:</span> {value}
          </span>
        ))}
      </p>
    </>
  );
}

export function ScriptCard({ script }: { script: ScriptResult }): ReactNode {
  const { name, file, tags, status, attempts } = script;
  const [only] = attempts.length === 1 ? attempts : [];
  return (
    <details className="card script" open={status !== 'passed' && attempts.length > 0}>
      <summary className="finding-heading">
        <Mark tone={TONES[status]} />
        <h3>{name}</h3>
        <code>{[file, ...tags.map((tag) => `@${tag}`)].join(' ')}</code>
        <span className="aside muted">
          {[retriesOf(script), duration(callSecondsOf(script))].filter(Boolean).join(' · ')}
        </span>
      </summary>
      {attempts.length === 0 && <p className="muted">No call was placed.</p>}
      {only ? (
        <Call attempt={only} name={name} />
      ) : (
        attempts.map((attempt, position) => (
          <details key={position} className="folded" open={attempt === tellingAttempt(script)}>
            <summary>
              Call {position + 1} {attempt.problem ? OUTCOMES[attempt.problem.is] : 'passed'}
            </summary>
            <Call attempt={attempt} name={name} />
          </details>
        ))
      )}
    </details>
  );
}
