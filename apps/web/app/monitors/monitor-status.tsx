import type { ReactNode } from 'react';
import type { MonitorStatus, MonitorView, RunView } from '#apps/api/monitors/schemas';
import { counted } from '#libs/report/wording';
import { Status, type Tone } from '../parts/status.js';

interface Standing {
  tone: Tone;
  name: string;
  meaning?: string;
}

/** The most urgent first. */
export const STANDINGS: Record<MonitorStatus, Standing> = {
  down: { tone: 'error', name: 'Down' },
  suspect: { tone: 'warning', name: 'Suspect', meaning: 'A run failed, and another will confirm it or clear it.' },
  blind: {
    tone: 'warning',
    name: 'Not checked',
    meaning: 'A failure of our own keeps it from being checked. The IVR may be fine.',
  },
  overdue: { tone: 'warning', name: 'Overdue', meaning: 'No scheduler has started its run. Is one running?' },
  new: { tone: 'note', name: 'New' },
  up: { tone: 'good', name: 'Up' },
  paused: { tone: 'note', name: 'Paused' },
};

export const OUTCOMES: Record<RunView['outcome'], Standing> = {
  running: { tone: 'busy', name: 'Running' },
  passed: { tone: 'good', name: 'Passed' },
  failed: { tone: 'error', name: 'Failed' },
  error: { tone: 'warning', name: 'Our failure' },
  missed: { tone: 'warning', name: 'Missed' },
  skipped: { tone: 'note', name: 'Skipped' },
};

export const CHECKS: Record<MonitorView['check'], string> = {
  reachability: 'Calls and listens',
  scripts: 'Runs scripts',
  map: 'Checks the map',
};

export const CAUSES: Record<RunView['cause'], string> = {
  schedule: 'On schedule',
  confirmation: 'To confirm',
  request: 'On request',
};

export function MonitorStanding({ status }: { status: MonitorStatus }): ReactNode {
  return <Status tone={STANDINGS[status].tone}>{STANDINGS[status].name}</Status>;
}

export function RunOutcome({ run: { outcome, missed = 1 } }: { run: RunView }): ReactNode {
  const { tone, name } = OUTCOMES[outcome];
  return <Status tone={tone}>{missed > 1 ? `${name} ${counted(missed, 'run')}` : name}</Status>;
}

/** Rounded down, so that only an IVR that never failed shows 100%. */
export function percent(share: number | undefined): string {
  return share === undefined ? '–' : `${Math.floor(share * 1000 + 1e-9) / 10}%`;
}

export function milliseconds(ms: number | undefined): string {
  return ms === undefined ? '–' : `${Math.round(ms).toLocaleString('en')} ms`;
}
