import { setTimeout as delay } from 'node:timers/promises';
import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import type { FailureCause } from '#libs/line/ending';
import type { Call } from '#libs/map/calls';
import { CrawlAudio } from '#libs/platform/crawl/audio';
import { CallTraces } from '#libs/platform/crawl/call-traces';
import { withinHours } from '#libs/platform/crawl/hours';
import type { CrawlJournal } from '#libs/platform/crawl/journal';
import { Journals } from '#libs/platform/crawl/journals';
import { CrawlStore, type Secrets } from '#libs/platform/database/crawl-store';
import { Log } from '#libs/platform/log';
import { Queues } from '#libs/platform/queue/queues';
import { ObjectStorage } from '#libs/platform/storage/object-storage';
import { within } from '#libs/platform/timing';
import { UserError } from '#libs/platform/user-error';
import { CrawlCall } from './crawl-call.js';
import { CrawlLine } from './crawl-line.js';
import { Dialler } from './dialler.js';
import { LoadSeats } from './load/load-seats.js';
import { ScriptCalls } from './scripts/script-calls.js';
import { SipTraces } from './sip-traces.js';

/** For calls that were hung up to be stored. */
const WIND_DOWN_MS = 10_000;
const SHUT_DOWN = 'The worker was shut down during this call.';

/** Places calls, walks them, and stores what they hear. A walk that it leaves alone is asked for again. */
@Injectable()
export class WorkerService implements OnModuleInit, OnModuleDestroy {
  readonly #lines = new Map<CrawlJournal, Promise<CrawlLine>>();
  readonly #calls = new Map<CrawlCall, Promise<void>>();
  #closing = false;

  constructor(
    @Inject(Dialler) private readonly dialler: Dialler,
    @Inject(ScriptCalls) private readonly scripts: ScriptCalls,
    @Inject(LoadSeats) private readonly seats: LoadSeats,
    @Inject(Queues) private readonly queues: Queues,
    @Inject(Journals) private readonly journals: Journals,
    @Inject(CrawlStore) private readonly crawls: CrawlStore,
    @Inject(ObjectStorage) private readonly storage: ObjectStorage,
    @Inject(Log) private readonly log: Log,
  ) {}

  onModuleInit(): void {
    this.queues.handle('walk', this.dialler.settings.callsAtOnce, (job) =>
      'load' in job ? this.seats.take(job) : 'suite' in job ? this.scripts.place(job) : this.#walk(job.crawl, job.call),
    );
  }

  async onModuleDestroy(): Promise<void> {
    await this.hangUpAll();
  }

  /** Places no more calls, gives those that are up `graceMs` to end by themselves, and then hangs up. */
  async drain(graceMs: number): Promise<void> {
    this.#closing = true;
    this.scripts.takeNoMore();
    const waitForCalls = (ms: number): Promise<unknown> =>
      within(ms, 'A call', Promise.allSettled([...this.#calls.values(), this.scripts.settled()])).catch(
        () => undefined,
      );
    await waitForCalls(graceMs);
    for (const call of this.#calls.keys()) call.drop(SHUT_DOWN);
    this.scripts.dropAll(SHUT_DOWN);
    await waitForCalls(WIND_DOWN_MS);
  }

  /** Ends every call and places no more. It needs no database, so it works when nothing else does. */
  async hangUpAll(): Promise<void> {
    this.#closing = true;
    const closing = [...this.#lines.keys()].map((journal) => this.#closeLine(journal));
    await Promise.all([...closing, this.scripts.close(SHUT_DOWN)]);
  }

  async #walk(crawl: string, id: string): Promise<void> {
    if (this.#closing || (await this.crawls.summary(crawl))?.status !== 'running') return;
    const journal = await this.journals.of(crawl);
    const record = journal.survey.calls.get(id);
    if (record === undefined || !this.#isWanted(journal, record)) return;

    const { server } = this.dialler.settings;
    const objection = this.dialler.objection(journal.spec);
    if (objection !== undefined) return refuse(journal, record, 'forbidden', objection);
    try {
      await this.#place(journal, record);
    } catch (error) {
      if (server === undefined || !(error instanceof UserError)) throw error;
      // Not `unreachable`, which a monitor would hold against the IVR.
      await refuse(journal, record, 'dropped', error.message);
    }
  }

  #isWanted({ stopped, closed, spec }: CrawlJournal, { dialled, end }: Call): boolean {
    return !(this.#closing || closed.aborted || stopped || dialled || end) && withinHours(spec.hours, new Date());
  }

  async #place(journal: CrawlJournal, record: Call): Promise<void> {
    const secrets = await this.crawls.secrets(journal.id);
    if (!this.#isWanted(journal, record)) return;
    const line = await this.#lineOf(journal, secrets);
    await line.ready();
    if (!this.#isWanted(journal, record)) return;
    const call = new CrawlCall(record, line, this.queues);
    const placing = this.dialler.withChannel({ job: journal.id, call: record.id }, journal.spec, async (channel) => {
      channel.on('lapse', () => call.drop('The worker lost touch with the database.'));
      await delay(channel.waitMs);
      if (!this.#isWanted(journal, record)) return;
      this.log.info('Call begins', { crawl: journal.id, call: record.id });
      await call.walk(secrets.answers);
      if (call.wasPlaced) this.#account(journal.id, record);
    });
    this.#calls.set(call, placing);
    await placing.finally(() => this.#calls.delete(call));
  }

  #account(crawl: string, { id, end }: Call): void {
    this.dialler.account(end);
    this.log.info('Call over', { crawl, call: id, ...end?.ending, durationMs: end?.durationMs });
  }

  #lineOf(journal: CrawlJournal, secrets: Secrets): Promise<CrawlLine> {
    const known = this.#lines.get(journal);
    if (known) return known;
    const opening = this.#openLine(journal, secrets);
    this.#lines.set(journal, opening);
    opening.then(
      () => {
        if (journal.closed.aborted) void this.#closeLine(journal);
        else journal.closed.addEventListener('abort', () => void this.#closeLine(journal));
      },
      () => this.#lines.delete(journal),
    );
    return opening;
  }

  async #openLine(journal: CrawlJournal, { password, headers, answers }: Secrets): Promise<CrawlLine> {
    const { server } = this.dialler.settings;
    const { id, spec } = journal;
    const traces = new SipTraces(new CallTraces(this.storage, id), { headers, answers }, this.log);
    const phone = await this.dialler.openPhone(spec, { password, headers }, traces.hear);
    const onOutage = server && ((error: unknown) => this.log.outage('Cannot store or load', error, { crawl: id }));
    return new CrawlLine(journal, new CrawlAudio(this.storage, id), phone, traces, onOutage);
  }

  async #closeLine(journal: CrawlJournal): Promise<void> {
    const opening = this.#lines.get(journal);
    this.#lines.delete(journal);
    await opening?.then((line) => line.close()).catch(() => undefined);
  }
}

/** Ends a call that cannot be placed. The scheduler decides what that means for the crawl. */
async function refuse(journal: CrawlJournal, call: Call, cause: FailureCause, message: string): Promise<void> {
  const ending = { by: 'failure', cause, message } as const;
  await journal.append([{ type: 'end', call: call.id, ending, durationMs: call.heardMs, recorded: false }]);
}
