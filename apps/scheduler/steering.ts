import { randomBytes, randomUUID } from 'node:crypto';
import type { CrawlState } from '#libs/explore/plan';
import { Planner } from '#libs/explore/planner';
import type { Ending } from '#libs/line/ending';
import type { Call } from '#libs/map/calls';
import type { Fact, Query } from '#libs/map/facts';
import { withinHours } from '#libs/platform/crawl/hours';
import { type CrawlJournal, Unworkable } from '#libs/platform/crawl/journal';
import type { Platform } from '#libs/platform/platform';

/** The planner's waits, such as after a busy line, are whole seconds. */
const TICK_MS = 1000;
/** When the database comes back, every lease has lapsed. Live workers get this many ticks to renew theirs. */
export const TICKS_OF_GRACE = 4;
/** A question that asr has not answered in so many ticks may have been lost with its queue. */
const TICKS_TO_ASK_AGAIN = 5;
export const LOST = { by: 'failure', cause: 'dropped', message: 'The worker that placed this call was lost.' } as const;

export type SteeringPorts = Pick<Platform, 'queues' | 'channels' | 'planners' | 'log' | 'metrics'>;

/** Closes a call in the log. What it had heard stays there. */
export function closing({ id, heardMs }: Call, ending: Ending): Fact {
  return { type: 'end', call: id, ending, durationMs: heardMs, recorded: false };
}

/** One scheduler's hold on one crawl. All that it knows comes from the log, so another can take over at any moment. */
export class Steering {
  #planner: Planner;
  readonly #queries = new Map<string, Query>();
  /** For how many ticks each open call has had no worker. */
  #unheld = new Map<string, number>();
  #ticks = 0;
  #nextTickMs = 0;
  #factsSeen = 0;

  /** @param holder The name in which this scheduler leases crawls. */
  constructor(
    private readonly journal: CrawlJournal,
    private readonly holder: string,
    private readonly ports: SteeringPorts,
  ) {
    this.#planner = new Planner(journal.survey);
  }

  /** Plans, if there are new facts or a tick is due. Undefined once the crawl is another scheduler's, or nobody's. */
  async advance(): Promise<CrawlState | undefined> {
    const { journal, ports } = this;
    if (performance.now() >= this.#nextTickMs) {
      if (journal.closed.aborted || !(await ports.planners.take(journal.id, this.holder))) return undefined;
      await this.#tick();
      this.#nextTickMs = performance.now() + TICK_MS;
    } else if (journal.facts.length === this.#factsSeen) return { is: 'working' };

    await journal.catchUp();
    for (const fact of journal.facts.slice(this.#factsSeen)) {
      if (fact.type === 'second-reading') this.#queries.delete(fact.query);
    }
    this.#factsSeen = journal.facts.length;
    await this.#withdraw();
    return this.#plan();
  }

  async #plan(): Promise<CrawlState> {
    const { journal, ports } = this;
    const crawl = journal.id;
    const newCallId = (): string => `c${randomBytes(4).toString('hex')}`;
    const { walks, queries, state } = Unworkable.guard(() => this.#planner.plan(Date.now(), newCallId));
    for (const query of queries) {
      this.#queries.set(query.id, query);
      ports.queues.nudge('read', { crawl, query });
    }
    if (walks.length === 0) return state;
    await journal.append(walks, this.holder).catch((error: unknown) => {
      // It believes that these are under way.
      this.#planner = new Planner(journal.survey);
      throw error;
    });
    for (const { call } of walks) ports.queues.nudge('walk', { crawl, call });
    return state;
  }

  /** A crawl that has halted need not wait for a worker to take the calls that were never placed. */
  async #withdraw(): Promise<void> {
    const halt = this.#planner.halt();
    const unplaced = this.journal.survey.calls.open().filter(({ dialled }) => !dialled);
    if (halt === undefined || unplaced.length === 0) return;
    // Any other ending would clear the record of failures, and a refused password would be tried again.
    const ending: Ending =
      halt.is === 'failed' ? { by: 'failure', cause: halt.cause, message: halt.message } : { by: 'us' };
    await this.journal.append(
      unplaced.map((call) => closing(call, ending)),
      this.holder,
    );
  }

  async #tick(): Promise<void> {
    const { journal, ports } = this;
    const crawl = journal.id;
    if (!journal.stopped && !withinHours(journal.spec.hours, new Date())) {
      await journal.append([{ type: 'stop', id: randomUUID(), reason: 'The allowed hours are over.' }]);
    }
    await this.#seeToCalls();
    if (++this.#ticks % TICKS_TO_ASK_AGAIN === 0) {
      for (const query of this.#queries.values()) ports.queues.nudge('read', { crawl, query });
    }
    ports.queues.nudge('fold', { crawl });
  }

  /** Asks again for the calls that no worker has taken, and closes those whose worker has died. */
  async #seeToCalls(): Promise<void> {
    const { journal, ports } = this;
    const crawl = journal.id;
    const held = await ports.channels.held(crawl);
    await journal.catchUp();
    const unheld = journal.survey.calls.open().filter(({ id }) => !held.has(id));
    for (const { id, dialled } of unheld) if (!dialled) ports.queues.nudge('walk', { crawl, call: id });

    const adrift = unheld.filter(({ dialled }) => dialled);
    this.#unheld = new Map(adrift.map(({ id }) => [id, (this.#unheld.get(id) ?? 0) + 1]));
    for (const call of adrift.filter(({ id }) => (this.#unheld.get(id) ?? 0) > TICKS_OF_GRACE)) {
      await journal.append([closing(call, LOST)], this.holder);
      ports.metrics.callsLost.inc();
      ports.log.info('Call lost with its worker', { crawl, call: call.id });
    }
  }
}
