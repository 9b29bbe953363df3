import type { Plan, Rules } from '../plan.js';
import { Schedule } from '../profile.js';
import type { Capacity, Cause, Figures, LoadReport } from '../report.js';
import { callsOf, whole } from '../wording.js';
import { firstOnset, isSetupCause, LEAST_FAULTS } from './capacity.js';
import type { Ledger } from './ledger.js';

const SYMPTOMS: Record<Cause, string> = {
  busy: 'calls were refused as busy',
  refused: 'calls were refused',
  unanswered: 'calls went unanswered',
  'slow-answer': 'calls were answered late',
  'slow-prompt': 'prompts came late',
  'broken-audio': 'the audio of prompts broke up',
  'missing-prompt': 'prompts were missing or cut short',
  'wrong-prompt': 'the wrong prompts played',
  'hung-up': 'the IVR hung up in mid-prompt',
};

const rounded = (value: number): number => Math.round(100 * value) / 100;

export function thresholdsOf(
  rules: Rules,
  { attempts, unjudged, failed, responseMs, firstAudioMs, mos }: Figures,
): LoadReport['thresholds'] {
  const failedPercent = (100 * failed) / Math.max(1, attempts - unjudged);
  const limits = [
    { name: 'Failed calls, in %', limit: rules.maxFailedPercent, value: failedPercent, sign: 1 },
    {
      name: 'Wait for 95% of prompts, in ms',
      limit: rules.maxResponseMs,
      value: (responseMs ?? firstAudioMs)?.p95,
      sign: 1,
    },
    { name: 'MOS of 95% of calls', limit: rules.minMos, value: mos?.p95, sign: -1 },
  ];
  return limits.flatMap(({ name, limit, value, sign }) =>
    limit === undefined || value === undefined
      ? []
      : { name, limit, value: rounded(value), broken: sign * value > sign * limit },
  );
}

export interface Circumstances {
  lostWorkers: number;
  /** How far into the plan the run got. */
  untilMs: number;
  /** The top rate was not offered in full. */
  skippedCalls: number;
}

/** The answer to "how many callers before it degrades?". */
export function capacityOf(
  { profile, rules }: Plan,
  ledger: Ledger,
  { lostWorkers, untilMs, skippedCalls }: Circumstances,
): Capacity {
  const tolerance = rules.maxFailedPercent / 100;
  const schedule = new Schedule(profile);
  const rateAt = (share: number): Pick<Capacity, 'callsPerSecond'> =>
    profile.rate === undefined ? {} : { callsPerSecond: rounded(profile.rate * share) };
  const arriving = ({ callsPerSecond }: Pick<Capacity, 'callsPerSecond'>): string =>
    callsPerSecond === undefined ? '' : `, with ${callsPerSecond} arriving a second`;

  const onset = firstOnset(ledger.levels, tolerance);
  if (onset) {
    const { cause, level, served, faults, checks } = onset;
    const symptom = `${SYMPTOMS[cause]} (${whole(faults)} of ${whole(checks)} ${isSetupCause(cause) ? 'calls' : 'prompts'})`;
    const found = { concurrentCalls: served, degradedAt: level, cause };
    if (!onset.dependsOnLoad) {
      const sentence = `From ${callsOf(level)} at once, ${symptom}, but this run does not show that load is the cause.`;
      return { result: 'faulty', ...found, sentence };
    }
    const rate = rateAt(schedule.shareAt(ledger.firstSeenMs.get(`${cause} ${level}`) ?? 0));
    const sentence = `The IVR served ${callsOf(served)} at once. From ${whole(level)}${arriving(rate)}, ${symptom}.`;
    return { result: 'degraded', ...found, ...rate, sentence };
  }

  const { attempts, failed, unjudged } = ledger.totals.calls;
  const heard = [...ledger.levels].filter(([, { wasClean }]) => wasClean);
  const concurrentCalls = heard.reduce((most, [level]) => Math.max(most, level), 0);
  const doubts = [
    lostWorkers > 0 && `${lostWorkers === 1 ? 'a worker was' : `${lostWorkers} workers were`} lost`,
    unjudged >= LEAST_FAULTS && unjudged > tolerance * attempts && `our own side spoilt ${callsOf(unjudged)}`,
    concurrentCalls === 0 && 'no prompt was heard',
  ].filter((doubt) => doubt !== false);
  if (doubts.length > 0) {
    const sentence = `No limit of the IVR showed up to ${callsOf(concurrentCalls)} at once, but the test fell short: ${doubts.join(', and ')}.`;
    return { result: 'inconclusive', concurrentCalls, sentence };
  }
  const rate = skippedCalls === 0 && untilMs >= schedule.lengthMs ? rateAt(1) : {};
  const few = failed > 0 ? ` ${callsOf(failed)} of ${whole(attempts)} failed, too few to show a limit.` : '';
  return {
    result: 'held',
    concurrentCalls,
    ...rate,
    sentence: `The IVR held throughout, up to ${callsOf(concurrentCalls)} at once${arriving(rate)}.${few}`,
  };
}
