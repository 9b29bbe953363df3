import type { Histogram } from 'hdr-histogram-js';
import { DISPATCH_MS } from './calling/callers.js';
import { EXCUSING_LAG_MS } from './calling/load-call.js';
import { newHistogram, spreadOf } from './judging/counts.js';
import { Ledger } from './judging/ledger.js';
import { capacityOf, thresholdsOf } from './judging/verdict.js';
import { quietCallsOf } from './learning/quiet-pass.js';
import type { Plan } from './plan.js';
import { Schedule } from './profile.js';
import { type CallRecord, type Dispatch, faultOf } from './record.js';
import type { JourneyReference } from './reference.js';
import { LOAD_FORMAT, type LoadReport, type WorkerFigures } from './report.js';
import { callsOf, whole } from './wording.js';

/** The stop rule looks at as many of the latest calls as may be open at once, within these bounds. */
const LATEST_CALLS = { least: 20, most: 200 };

/** A load test as it began. Plain JSON. */
export interface Outset {
  plan: Plan;
  references: JourneyReference[];
  startedAt: string;
  workers: { name: string; callers: number[] }[];
  notices: string[];
}

interface Worker extends Omit<WorkerFigures, 'sentLateMs'> {
  heardMs: number;
  open: number[];
  sent: Histogram;
}

/** Folds the workers' dispatches into a report. It has no clock, so the same dispatches give the same report. */
export class Tally {
  stoppedBy: string | undefined;
  private readonly ledger: Ledger;
  private readonly schedule: Schedule;
  private readonly workers: Worker[];
  private readonly journeys: LoadReport['journeys'];
  private readonly latestFailed: boolean[] = [];
  private skippedCalls = 0;
  private reworded = 0;
  private ourFault: string | undefined;

  constructor(private readonly outset: Outset) {
    const { plan, references, workers } = outset;
    const prompts = plan.rules.quietCalls * references.flatMap((reference) => reference.prompts).length;
    this.ledger = new Ledger({ setups: quietCallsOf(plan), prompts });
    this.schedule = new Schedule(plan.profile);
    const fresh = { attempts: 0, state: 'calling', lostCalls: 0, worstLagMs: 0, heardMs: 0 } as const;
    this.workers = workers.map(({ name, callers }) => ({
      name,
      callers: callers.length,
      ...fresh,
      open: [],
      sent: newHistogram(),
    }));
    this.journeys = plan.journeys.map(({ name, weight }, index) => {
      const heard = references[index]!.prompts;
      const lengthMs = heard.reduce((sum, prompt) => sum + prompt.lengthMs, 0);
      const fixedMs = heard.reduce((sum, prompt) => sum + prompt.lengthMs * prompt.fixedShare, 0);
      return {
        name,
        weight,
        attempts: 0,
        failed: 0,
        checkedPercent: Math.round((100 * fixedMs) / Math.max(1, lengthMs)),
      };
    });
  }

  get isOver(): boolean {
    return this.workers.every(({ state }) => state !== 'calling');
  }

  /** What a worker says after it was given up is left out. */
  add(index: number, { atMs, calls, open, skipped, lagMs, sent, end }: Dispatch): void {
    const worker = this.workers[index];
    if (worker?.state !== 'calling') return;
    Object.assign(worker, { heardMs: atMs, open, worstLagMs: Math.max(worker.worstLagMs, lagMs) });
    worker.attempts += calls.length;
    for (const [lateMs, packets] of sent) worker.sent.recordValueWithCount(lateMs, packets);
    this.skippedCalls += skipped;
    for (const record of calls) this.count(record);
    if (end === 'left') this.giveUp(worker);
    else if (end) worker.state = 'finished';
  }

  /** The worker died, or cannot be heard. */
  lose(index: number): void {
    const worker = this.workers[index];
    if (worker?.state !== 'calling') return;
    const wanted = (caller: number): boolean =>
      (this.schedule.wantedFrom(caller, worker.heardMs) ?? Infinity) <= worker.heardMs + DISPATCH_MS;
    const callers = this.outset.workers[index]!.callers.filter(wanted).length;
    this.ledger.orphan(worker.heardMs, worker.open, Math.max(0, callers - worker.open.length));
    this.giveUp(worker);
  }

  report(): LoadReport {
    const { ledger, workers, outset, isOver, stoppedBy, skippedCalls } = this;
    const { plan, startedAt } = outset;
    const untilMs = Math.max(0, ...workers.map(({ heardMs }) => heardMs));
    const calling = workers.filter(({ state }) => state === 'calling');
    ledger.settle(Math.min(untilMs + 1, ...calling.map(({ heardMs, open }) => Math.min(heardMs, ...open))));
    const totals = ledger.totals.figures();
    const lostWorkers = workers.filter(({ state }) => state === 'lost').length;
    const openCalls = calling.reduce((sum, { open }) => sum + open.length, 0);
    return {
      format: LOAD_FORMAT,
      target: plan.target,
      startedAt,
      seconds: Math.round(untilMs / 100) / 10,
      plannedSeconds: this.schedule.lengthMs / 1000,
      status: !isOver ? 'running' : stoppedBy === undefined ? 'complete' : 'stopped',
      ...(stoppedBy !== undefined && { stoppedBy }),
      profile: plan.profile,
      capacity: capacityOf(plan, ledger, { lostWorkers, untilMs, skippedCalls }),
      thresholds: thresholdsOf(plan.rules, totals),
      notices: [...outset.notices, ...this.notices(totals.unjudged)],
      openCalls,
      peakCalls: ledger.totals.peak,
      quietCalls: quietCallsOf(plan),
      skippedCalls,
      totals,
      timeline: ledger.timeline.all().map(({ from, counts }) => ({
        fromSeconds: from,
        toSeconds: from + ledger.timeline.width,
        calls: counts.peak,
        ...counts.figures(),
      })),
      levels: ledger.bands
        .all()
        .map(({ from, counts }) => ({ fromCalls: from + 1, toCalls: from + ledger.bands.width, ...counts.figures() })),
      journeys: structuredClone(this.journeys),
      workers: workers.map(({ heardMs: _heard, open: _open, sent, ...worker }) => ({
        ...worker,
        sentLateMs: spreadOf(sent),
      })),
      failedCalls: ledger.failures.map(({ record, fault: { cause, message, atMs }, level }, at) => ({
        journey: this.journeys[record.journey]!.name,
        cause,
        message,
        atSeconds: Math.round(atMs / 100) / 10,
        calls: level,
        ...(record.recording && { audio: audioPath(at) }),
      })),
    };
  }

  /** The recordings that the last report names, as `packClip` writes them. */
  recordings(): [path: string, clip: string][] {
    return this.ledger.failures.flatMap(({ record }, at) =>
      record.recording ? [[audioPath(at), record.recording] as [string, string]] : [],
    );
  }

  private giveUp(worker: Worker): void {
    Object.assign(worker, {
      state: 'lost',
      lostCalls: worker.open.length,
      lostAtSeconds: Math.max(0, Math.round(worker.heardMs / 1000)),
    });
  }

  private count(record: CallRecord): void {
    const { profile, rules } = this.outset.plan;
    const fault = faultOf(record);
    const journey = this.journeys[record.journey]!;
    this.ledger.add(record);
    journey.attempts++;
    this.reworded += record.prompts.filter(({ isReworded }) => isReworded).length;
    if (fault?.isOurs) this.ourFault ??= fault.message;
    if (fault?.isOurs || record.wasCut) return;
    journey.failed += Number(fault !== undefined);

    const latest = this.latestFailed;
    if (latest.push(fault !== undefined) > Math.max(LATEST_CALLS.least, Math.min(LATEST_CALLS.most, profile.calls)))
      latest.shift();
    const failed = latest.filter(Boolean).length;
    const isLoading = record.endedMs < this.schedule.lengthMs;
    if (isLoading && latest.length >= LATEST_CALLS.least && 100 * failed > rules.stopPercent * latest.length) {
      this.stoppedBy ??= `It was stopped to spare the IVR: ${failed} of the last ${latest.length} calls failed.`;
    }
  }

  private notices(unjudged: number): string[] {
    const { workers, journeys, skippedCalls, reworded, outset } = this;
    return [
      ...workers.map(
        ({ name, lostAtSeconds, lostCalls, callers }) =>
          lostAtSeconds !== undefined &&
          `The worker ${name} was lost ${lostAtSeconds} s in, with ${callsOf(lostCalls)} open. Those are not counted, and the load went on without its ${whole(callers)} of the callers.`,
      ),
      ...workers.map(
        ({ name, worstLagMs }) =>
          worstLagMs >= EXCUSING_LAG_MS &&
          `The worker ${name} fell behind, by up to ${whole(worstLagMs)} ms. Delays and jitter include that. Give it fewer calls or more CPU.`,
      ),
      unjudged > 0 &&
        `${callsOf(unjudged)} went wrong in a way that may be our own fault, and the IVR is not blamed. The first: ${this.ourFault}`,
      skippedCalls > 0 &&
        `${callsOf(skippedCalls)} could not arrive on time, as ${whole(outset.plan.profile.calls)} were open. Raise --calls to offer the whole rate.`,
      reworded > 0 &&
        `In ${whole(reworded)} of the prompts, one phrase differed from the quiet pass. That is let pass. If its words change by chance, raise --quiet-calls.`,
      ...journeys.map(
        ({ name, checkedPercent }) =>
          checkedPercent === 0 &&
          `No speech of "${name}" was the same on every quiet call, so a wrong prompt could not be told.`,
      ),
    ].filter((notice) => notice !== false);
  }
}

const audioPath = (index: number): string => `failed/${index + 1}.wav`;
