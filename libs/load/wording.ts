import type { Profile } from './profile.js';
import type { Cause, Figures, LoadReport, Spread } from './report.js';

/* The words that the terminal and the page share. */

export const CAUSE_NAMES: Record<Cause, string> = {
  busy: 'Refused as busy',
  refused: 'Refused',
  unanswered: 'Not answered',
  'slow-answer': 'Answered late',
  'slow-prompt': 'Prompt came late',
  'broken-audio': 'Audio broke up',
  'missing-prompt': 'Prompt missing or cut short',
  'wrong-prompt': 'Wrong prompt',
  'hung-up': 'Hung up on',
};

export const MEASURE_NAMES = {
  answerMs: 'Time to answer',
  firstAudioMs: 'Time to first audio',
  responseMs: 'Key to prompt',
  lossPercent: 'Packet loss',
  jitterMs: 'Jitter',
  mos: 'MOS',
} as const;
export type Measure = keyof typeof MEASURE_NAMES;
export const MEASURES = Object.keys(MEASURE_NAMES) as Measure[];

export const whole = (count: number): string => Math.round(count).toLocaleString('en');
export const callsOf = (count: number): string => `${whole(count)} ${count === 1 ? 'call' : 'calls'}`;
export const secondsOf = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

export function amountOf(measure: Measure, value: number | undefined): string {
  if (value === undefined) return '–';
  if (measure === 'mos') return value.toFixed(2);
  return measure === 'lossPercent' ? `${value.toFixed(1)}%` : `${whole(value)} ms`;
}

export const PERCENTILES: [keyof Spread, string][] = [
  ['p50', 'Median'],
  ['p95', '95%'],
  ['p99', '99%'],
  ['worst', 'Worst'],
];

export function rangeOf({ fromCalls, toCalls }: LoadReport['levels'][number]): string {
  return fromCalls === toCalls ? whole(toCalls) : `${whole(fromCalls)}–${whole(toCalls)}`;
}

/** Such as "Refused as busy 12, Wrong prompt 1". */
export function causesOf({ causes }: Figures): string {
  const counts = Object.entries(causes) as [Cause, number][];
  return counts
    .sort((a, b) => b[1] - a[1])
    .map(([cause, count]) => `${CAUSE_NAMES[cause]}: ${whole(count)}`)
    .join(', ');
}

export function statusesOf({ statuses }: Figures): string {
  return Object.entries(statuses)
    .map(([status, count]) => `SIP ${status}: ${whole(count)}`)
    .join(', ');
}

export function describeProfile({ shape, calls, rate, rampSeconds, holdSeconds, steps }: Profile): string {
  const top = rate === undefined ? `${callsOf(calls)} at once` : `${rate} a second (at most ${callsOf(calls)} at once)`;
  if (shape === 'steps') return `${steps} steps to ${top}, each held for ${holdSeconds} s`;
  if (shape === 'spike') return `a spike to ${top}, held for ${holdSeconds} s`;
  return `a ${shape} to ${top} over ${rampSeconds} s, held for ${holdSeconds} s`;
}
