import type { ReactNode } from 'react';
import type { Capacity, FailedCall, LoadReport } from '#libs/load/report';
import { callsOf, CAUSE_NAMES, describeProfile, whole } from '#libs/load/wording';
import { clockTime, duration } from '../parts/amounts.js';
import { Masthead, type Verdict } from '../parts/masthead.js';
import { Player } from '../parts/player.js';
import { Section } from '../parts/section.js';
import { LevelCharts, TimeCharts } from './charts.js';
import { JourneyTable, LevelTable, MeasureTable, ThresholdTable, WorkerTable } from './tables.js';

const TONES: Record<Capacity['result'], Verdict['tone']> = {
  held: 'good',
  degraded: 'error',
  faulty: 'error',
  inconclusive: 'warning',
};

export function loadVerdict({ status, capacity, openCalls, thresholds }: LoadReport): Verdict {
  if (status === 'running' && capacity.result !== 'degraded')
    return { tone: 'note', text: `Running: ${callsOf(openCalls)} open` };
  return { tone: thresholds.some(({ broken }) => broken) ? 'error' : TONES[capacity.result], text: capacity.sentence };
}

export function loadFigures({ totals, peakCalls, seconds }: LoadReport): Record<string, string> {
  return {
    Placed: whole(totals.attempts),
    Answered: whole(totals.answered),
    Failed: whole(totals.failed),
    'Most at once': whole(peakCalls),
    Took: duration(seconds),
  };
}

function FailedCalls({ calls }: { calls: FailedCall[] }): ReactNode {
  return (
    <ul className="card flush rows">
      {calls.map(({ cause, message, journey, atSeconds, calls: atOnce, audio }, position) => (
        <li key={position} className="failed-call">
          <div>
            <strong>{CAUSE_NAMES[cause]}</strong>{' '}
            <span className="muted">
              at {clockTime(atSeconds)}, with {callsOf(atOnce)} at once, on <bdi>{journey}</bdi>
            </span>
            <p>{message}</p>
          </div>
          <Player path={audio} name={`failed call ${position + 1}`} />
        </li>
      ))}
    </ul>
  );
}

/** All below the heading. It shows a test that is still running as well as one that is over. */
export function LoadSections({ load }: { load: LoadReport }): ReactNode {
  return (
    <>
      {[load.stoppedBy ?? [], load.notices].flat().map((notice) => (
        <p key={notice} className="notice">
          {notice}
        </p>
      ))}
      <Section id="time" title="Over time">
        <p className="lead muted">The plan was {describeProfile(load.profile)}.</p>
        <TimeCharts load={load} />
      </Section>
      <Section id="levels" title="By load">
        <p className="lead muted">
          By the calls that the IVR had at once. Each measure is the value that 95% were within.
          {load.capacity.degradedAt !== undefined && ' The dashed line is where it degraded.'}
        </p>
        <LevelCharts load={load} />
        <LevelTable load={load} />
      </Section>
      {load.failedCalls.length > 0 && (
        <Section id="failed" title="Failed calls" count={load.totals.failed}>
          <p className="lead muted">
            The first few of each kind. Nothing is recorded after a secret has been keyed in.
          </p>
          <FailedCalls calls={load.failedCalls} />
        </Section>
      )}
      <Section id="totals" title="The whole run">
        <MeasureTable load={load} />
        <ThresholdTable load={load} />
        <JourneyTable load={load} />
        <WorkerTable load={load} />
      </Section>
    </>
  );
}

export function LoadPage({ load }: { load: LoadReport }): ReactNode {
  const { target, startedAt } = load;
  return (
    <>
      <Masthead
        kind="load report"
        target={target}
        startedAt={startedAt}
        verdict={loadVerdict(load)}
        figures={loadFigures(load)}
      />
      <main className="page">
        <LoadSections load={load} />
      </main>
      <footer className="page muted">
        Made by dialtrace. Prompts are checked by their sound against a quiet first pass, and not by their words.
      </footer>
    </>
  );
}
