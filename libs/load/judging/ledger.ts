import { RECORDINGS_PER_CAUSE } from '../calling/tapes.js';
import { type CallRecord, type Fault, faultOf } from '../record.js';
import type { Cause } from '../report.js';
import type { Level } from './capacity.js';
import { Bins, Counts } from './counts.js';
import { Occupancy } from './occupancy.js';

/** Trouble outlasts its cause, so what happens is put down to the highest load of the last two seconds. */
const AFTERMATH_MS = 2000;
/** As many as a chart and a table can show. */
const MOST_INTERVALS = 120;
const MOST_BANDS = 24;

export interface Failure {
  record: CallRecord;
  fault: Fault;
  level: number;
}

/** Counts each part of a call where `countsAt` says that its moment belongs. */
function enter(record: CallRecord, countsAt: (atMs: number) => Counts): void {
  const { dueMs, dialledMs, answeredMs, endedMs, prompts, line } = record;
  const { calls } = countsAt(dialledMs);
  calls.attempts++;
  if (answeredMs !== undefined) {
    calls.answered++;
    countsAt(dialledMs).measure('answerMs', answeredMs - dueMs);
  }
  prompts.forEach(({ dueMs: atMs, delayMs, followsInput }, index) => {
    if (delayMs === undefined || (index > 0 && !followsInput)) return;
    countsAt(atMs).measure(followsInput ? 'responseMs' : 'firstAudioMs', delayMs);
  });
  if (line) for (const name of ['lossPercent', 'jitterMs', 'mos'] as const) countsAt(endedMs).measure(name, line[name]);
  const fault = faultOf(record);
  if (fault?.isOurs) countsAt(fault.atMs).calls.unjudged++;
  else if (fault) countsAt(fault.atMs).fail(fault.cause, record.status);
}

/** The figures of all the calls: in total, over time, and by the load that the IVR had. It keeps no call for long. */
export class Ledger {
  readonly totals = new Counts();
  /** By seconds, and by calls at once less one. */
  readonly timeline = new Bins(MOST_INTERVALS);
  readonly bands = new Bins(MOST_BANDS);
  readonly levels = new Map<number, Level>();
  /** The first few of each cause. */
  readonly failures: Failure[] = [];
  /** For each cause and level, when it first showed there. */
  readonly firstSeenMs = new Map<`${Cause} ${number}`, number>();
  private readonly occupancy = new Occupancy();
  /** They wait until the load during them is known. */
  private waiting: CallRecord[] = [];
  private settledMs = 0;
  /** From `sinceMs` on, the IVR may or may not still have these calls of a lost worker. */
  private readonly orphans: { sinceMs: number; calls: number }[] = [];

  /** The quiet pass showed how the IVR does with one call. */
  constructor(quiet: Pick<Level, 'setups' | 'prompts'>) {
    Object.assign(this.level(1), quiet);
  }

  add(record: CallRecord): void {
    enter(record, () => this.totals);
    enter(record, (atMs) => this.timeline.at(atMs / 1000));
    if (record.wasAdmitted) this.occupancy.add(record.dialledMs, record.endedMs);
    this.waiting.push(record);
  }

  /** A worker was last heard from at `sinceMs`, with calls open since these times, and may have dialled `more`. */
  orphan(sinceMs: number, dialledMs: readonly number[], more: number): void {
    for (const fromMs of dialledMs) this.occupancy.add(fromMs, sinceMs);
    this.orphans.push({ sinceMs, calls: dialledMs.length + more });
  }

  /** Every call that was dialled before `untilMs` has been added. */
  settle(untilMs: number): void {
    const { occupancy } = this;
    if (untilMs < this.settledMs) return;
    occupancy.settle(untilMs);
    for (let second = Math.floor(this.settledMs / 1000); 1000 * second < untilMs; second++) {
      const { most } = occupancy.range(1000 * second, 1000 * second + 999);
      for (const counts of [this.totals, this.timeline.at(second)]) counts.peak = Math.max(counts.peak, most);
    }
    this.settledMs = untilMs;
    for (const record of this.waiting) if (record.endedMs < untilMs) this.weigh(record);
    this.waiting = this.waiting.filter(({ endedMs }) => endedMs >= untilMs);
    occupancy.forget(
      this.waiting.reduce((oldest, { dialledMs }) => Math.min(oldest, dialledMs), untilMs) - AFTERMATH_MS,
    );
  }

  private weigh(record: CallRecord): void {
    const { setupFault, prompts, dialledMs, wasAdmitted, wasCut } = record;
    const levelAt = (atMs: number): number =>
      this.occupancy.range(atMs - AFTERMATH_MS, atMs).most + Number(!wasAdmitted);
    enter(record, (atMs) => this.bands.at(levelAt(atMs) - 1));
    const check = (kind: 'setups' | 'prompts', dueMs: number, fault: Fault | undefined): void => {
      if (fault?.isOurs) return;
      // A lost worker's calls may be what fills the IVR, so a fault is not put down to a lower load than with them.
      const level = fault ? levelAt(fault.atMs) + this.orphansAt(fault.atMs) : levelAt(dueMs);
      const seen = this.level(level);
      seen[kind]++;
      if (!fault) return;
      seen.faults[fault.cause] = (seen.faults[fault.cause] ?? 0) + 1;
      const key = `${fault.cause} ${level}` as const;
      this.firstSeenMs.set(key, Math.min(fault.atMs, this.firstSeenMs.get(key) ?? Infinity));
      if (fault === faultOf(record)) this.keep({ record, fault, level });
    };
    if (!wasCut) check('setups', dialledMs, setupFault);
    for (const { dueMs, cleanUntilMs, fault } of prompts) {
      check('prompts', dueMs, fault);
      if (cleanUntilMs <= dueMs) continue;
      const { least, most } = this.occupancy.range(dueMs, cleanUntilMs);
      for (let level = least; level <= most; level++) this.level(level).wasClean = true;
    }
  }

  /** One that has a recording takes the place of one that has none. */
  private keep(failure: Failure): void {
    const same = this.failures.filter(({ fault }) => fault.cause === failure.fault.cause);
    const silent = same.find(({ record }) => !record.recording);
    if (same.length < RECORDINGS_PER_CAUSE) this.failures.push(failure);
    else if (silent && failure.record.recording) this.failures[this.failures.indexOf(silent)] = failure;
  }

  private orphansAt(atMs: number): number {
    return this.orphans.reduce((sum, { sinceMs, calls }) => (atMs >= sinceMs ? sum + calls : sum), 0);
  }

  private level(calls: number): Level {
    const level = this.levels.get(calls) ?? { setups: 0, prompts: 0, faults: {}, wasClean: false };
    this.levels.set(calls, level);
    return level;
  }
}
