import { Inject, Injectable } from '@nestjs/common';
import type { Fact } from '#libs/map/facts';
import type { IvrMap } from '#libs/map/format';
import { crawlFigures, suiteFigures } from '#libs/monitor/figures';
import { REACH_SCRIPT } from '#libs/monitor/reach';
import type { Verdict } from '#libs/monitor/run';
import { crawlVerdict, ourFailure, skipped, suiteVerdict } from '#libs/monitor/verdict';
import { crawlSpecSchema } from '#libs/platform/crawl/spec';
import { CallRecords } from '#libs/platform/database/call-records';
import { CANCELLED, CrawlStore, type CrawlSummary } from '#libs/platform/database/crawl-store';
import { DrawingStore } from '#libs/platform/database/drawing-store';
import { FactStore, newFact } from '#libs/platform/database/fact-store';
import type { StoredRun } from '#libs/platform/database/monitor-runs';
import { MonitorStore, type StoredMonitor } from '#libs/platform/database/monitor-store';
import { SuiteStore, type SuiteSummary } from '#libs/platform/database/suite-store';
import { Queues } from '#libs/platform/queue/queues';
import { resultsOf } from '#libs/platform/scripts/results';
import { UserError } from '#libs/platform/user-error';

/** A crawl's figures are taken from so many of its last calls. */
const MOST_CALLS_READ = 200;
const MOST_CALLS = 1_000_000;

export interface Judgement {
  verdict: Verdict;
  firstMap?: IvrMap | undefined;
}

/** Does a monitor's run as a crawl or a suite of the same id. Every step is safe to take twice, on any scheduler. */
@Injectable()
export class MonitorJobs {
  constructor(
    @Inject(MonitorStore) private readonly monitors: MonitorStore,
    @Inject(SuiteStore) private readonly suites: SuiteStore,
    @Inject(CrawlStore) private readonly crawls: CrawlStore,
    @Inject(FactStore) private readonly facts: FactStore,
    @Inject(CallRecords) private readonly records: CallRecords,
    @Inject(DrawingStore) private readonly drawings: DrawingStore,
    @Inject(Queues) private readonly queues: Queues,
  ) {}

  /** Starts the job, or stops one that is stuck. There is a judgement only once none of its calls is up. */
  async advance(monitor: StoredMonitor, run: StoredRun, now: Date): Promise<Judgement | undefined> {
    const crawl = run.check === 'map' ? await this.crawls.summary(run.id) : undefined;
    if (crawl) return this.#advanceCrawl(monitor, crawl, now);
    const suite = run.check === 'map' ? undefined : await this.suites.summary(run.id);
    if (suite) return this.#advanceSuite(monitor, suite, now);
    if (run.check !== monitor.watch.check) return { verdict: skipped('The monitor was changed.') };
    try {
      await this.#start(monitor, run);
      return undefined;
    } catch (error) {
      if (error instanceof UserError) return { verdict: ourFailure(error.message) };
      throw error;
    }
  }

  async #start({ name, spec, accepted }: StoredMonitor, run: StoredRun): Promise<void> {
    const sealed = await this.monitors.unseal(name);
    if (run.check !== 'map') {
      const reachOnly = run.check === 'reachability';
      const contents = reachOnly ? { ...sealed, scripts: [{ script: REACH_SCRIPT }] } : sealed;
      // The confirming run is the retry.
      await this.suites.create({ ...spec, retries: 0, reachOnly }, contents, run);
      return;
    }
    const baseline = await this.monitors.approvedMap(name, run.period);
    const settings = { ...spec.settings, baseline, accepted: [...spec.settings.accepted, ...accepted] };
    await this.crawls.createFor(run, { ...spec, settings }, sealed.secrets);
    this.queues.nudge('plan', { crawl: run.id });
  }

  async #advanceSuite(monitor: StoredMonitor, suite: SuiteSummary, now: Date): Promise<Judgement | undefined> {
    const { id, status, stoppedBy } = suite;
    if (status === 'running') {
      const reason = await whyStuck(monitor, suite, now, () => this.suites.calls.anyDialled(id));
      if (reason !== undefined) await this.suites.stop(id, reason, true);
      return undefined;
    }
    if (status === 'stopped') return { verdict: skipped(stoppedBy ?? CANCELLED) };
    const calls = await this.suites.calls.of(id);
    const verdict = suiteVerdict(resultsOf((await this.suites.plan(id)).titles, calls));
    const isOurs = stoppedBy !== null && verdict.outcome === 'error';
    return { verdict: { ...(isOurs ? ourFailure(stoppedBy) : verdict), ...suiteFigures(calls) } };
  }

  async #advanceCrawl(monitor: StoredMonitor, crawl: CrawlSummary, now: Date): Promise<Judgement | undefined> {
    const { id, status, stoppedBy, concluded, endedAt } = crawl;
    if (status === 'running') {
      const hasDialled = async (): Promise<boolean> => (await this.records.events(id, ['dial'], 0, 1)).length > 0;
      const reason = await whyStuck(monitor, crawl, now, hasDialled);
      if (reason !== undefined) await this.facts.append(id, newFact({ type: 'stop', id: 'stuck', reason }));
      return undefined;
    }
    if (stoppedBy === CANCELLED) return { verdict: skipped(CANCELLED) };
    const drawing = concluded ? await this.drawings.map(id) : undefined;
    if (drawing === undefined) {
      if (!concluded && now.getTime() - (endedAt?.getTime() ?? 0) < 1000 * monitor.watch.startSeconds) return undefined;
      return { verdict: ourFailure(stoppedBy ?? 'Its map was not drawn. Is the graph service running?') };
    }

    const map = JSON.parse(drawing.map) as IvrMap;
    const facts = await this.#factsOfLastCalls(id);
    const failure = facts
      .flatMap((fact) => (fact.type === 'end' ? fact.ending : []))
      .findLast(({ by }) => by === 'failure');
    const { baseline } = crawlSpecSchema.parse((await this.crawls.get(id)).settings).settings;
    const verdict = crawlVerdict(
      { status, stoppedBy: stoppedBy ?? undefined, map, failure },
      baseline,
      monitor.accepted,
    );
    const isFirst = !baseline && verdict.outcome === 'passed';
    return { verdict: { ...verdict, ...crawlFigures(map, facts) }, firstMap: isFirst ? map : undefined };
  }

  async #factsOfLastCalls(crawl: string): Promise<Fact[]> {
    const ends = await this.records.events(crawl, ['end'], 0, MOST_CALLS);
    return this.records.factsOf(
      crawl,
      ends.slice(-MOST_CALLS_READ).map(({ call }) => call),
    );
  }
}

async function whyStuck(
  { watch: { startSeconds, runMinutes } }: StoredMonitor,
  { startedAt }: { startedAt: Date },
  now: Date,
  hasDialled: () => Promise<boolean>,
): Promise<string | undefined> {
  const seconds = (now.getTime() - startedAt.getTime()) / 1000;
  if (seconds > startSeconds && !(await hasDialled())) {
    return `No call was placed in ${startSeconds} s. Are a worker and speech recognition running, and is a channel free?`;
  }
  return seconds > 60 * runMinutes ? `It had not ended after its runMinutes (${runMinutes}).` : undefined;
}
