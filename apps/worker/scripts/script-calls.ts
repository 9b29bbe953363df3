import { setTimeout as delay } from 'node:timers/promises';
import { Inject, Injectable } from '@nestjs/common';
import { encodeWav } from '#libs/audio/wav';
import { withinHours } from '#libs/platform/crawl/hours';
import { Readings } from '#libs/platform/database/readings';
import { nameOfCall, type SuiteCallId } from '#libs/platform/database/suite-calls';
import { SuiteStore } from '#libs/platform/database/suite-store';
import { Log } from '#libs/platform/log';
import { Queues } from '#libs/platform/queue/queues';
import { lostAttempt, recordingKey } from '#libs/platform/scripts/results';
import { ObjectStorage } from '#libs/platform/storage/object-storage';
import { messageOf, UserError } from '#libs/platform/user-error';
import type { Attempt } from '#libs/script/result';
import { ScriptError } from '#libs/script/script';
import { Dialler } from '../dialler.js';
import { keepTrying } from '../persistence.js';
import { SuiteLine, type SuiteLinePorts } from './suite-line.js';

/** A verdict is worth more than its recording, so it waits no longer than this for object storage. */
const RECORDING_PATIENCE_MS = 30_000;

/** Places the calls of scripts. Each is dialled at most once, and one that it leaves alone is asked for again. */
@Injectable()
export class ScriptCalls {
  readonly #ports: SuiteLinePorts;
  readonly #lines = new Map<string, SuiteLine>();
  /** Aborting one with a message hangs up, and has that stored as our own failure. */
  readonly #calls = new Map<AbortController, Promise<void>>();
  #closing = false;

  constructor(
    @Inject(Dialler) private readonly dialler: Dialler,
    @Inject(SuiteStore) private readonly suites: SuiteStore,
    @Inject(ObjectStorage) private readonly storage: ObjectStorage,
    @Inject(Log) private readonly log: Log,
    @Inject(Readings) readings: Readings,
    @Inject(Queues) queues: Queues,
  ) {
    this.#ports = { dialler, suites, readings, queues, log };
  }

  async place(id: SuiteCallId): Promise<void> {
    if (this.#closing || !(await this.suites.calls.isWanted(id))) return;
    const line = await this.#lineOf(id.suite);
    try {
      const objection = this.dialler.objection(line.spec);
      if (objection !== undefined) throw new UserError(objection);
      await line.ready();
    } catch (error) {
      if (this.#closing || line.closed.aborted) return;
      if (!(error instanceof UserError || error instanceof ScriptError)) throw error;
      return this.suites.stop(id.suite, error.message, true);
    }
    if (!this.#mayDial(line)) return;

    const hangUp = new AbortController();
    const onStop = (): void => hangUp.abort();
    line.stopped.addEventListener('abort', onStop);
    const placing = this.dialler.withChannel({ job: id.suite, call: nameOfCall(id) }, line.spec, async (channel) => {
      channel.on('lapse', () => hangUp.abort('The worker lost touch with the database.'));
      await delay(channel.waitMs);
      if (this.#mayDial(line) && (await this.suites.calls.claim(id))) await this.#call(id, line, hangUp.signal);
    });
    this.#calls.set(hangUp, placing);
    await placing.finally(() => {
      this.#calls.delete(hangUp);
      line.stopped.removeEventListener('abort', onStop);
    });
  }

  takeNoMore(): void {
    this.#closing = true;
  }

  /** Resolves once the calls that are up have been stored. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.#calls.values());
  }

  dropAll(message: string): void {
    for (const hangUp of this.#calls.keys()) hangUp.abort(message);
  }

  async close(message: string): Promise<void> {
    this.takeNoMore();
    this.dropAll(message);
    await Promise.all([...this.#lines.values()].map((line) => line.close()));
  }

  #mayDial({ stopped, spec }: SuiteLine): boolean {
    return !this.#closing && !stopped.aborted && withinHours(spec.hours, new Date());
  }

  async #lineOf(suite: string): Promise<SuiteLine> {
    const spec = this.#lines.get(suite)?.spec ?? (await this.suites.plan(suite)).spec;
    const known = this.#lines.get(suite);
    if (known) return known;
    const line = new SuiteLine(suite, spec, this.#ports);
    this.#lines.set(suite, line);
    line.closed.addEventListener('abort', () => this.#lines.delete(suite));
    if (this.#closing) await line.close();
    return line;
  }

  async #call(id: SuiteCallId, line: SuiteLine, signal: AbortSignal): Promise<void> {
    const fields = { suite: id.suite, call: nameOfCall(id) };
    this.log.info('Call begins', fields);
    const { attempt, recording, answerMs } = await line.call(id.script, signal).catch((error: unknown) => {
      if (!(error instanceof UserError || signal.aborted)) this.log.error('A script could not be run', error, fields);
      const known = error instanceof UserError || signal.aborted;
      const message = known ? messageOf(error) : 'The worker met an error. Its log says more.';
      const lost = lostAttempt({ by: 'failure', cause: 'dropped', message });
      return { attempt: lost, recording: undefined, answerMs: undefined };
    });
    const judged = typeof signal.reason === 'string' ? dropped(attempt, signal.reason) : attempt;
    this.dialler.account(judged.call);
    this.log.info('Call over', { ...fields, ...judged.call.ending, durationMs: judged.call.durationMs });

    const onOutage = (error: unknown): void => this.log.outage('Cannot store a call', error, fields);
    const audio = recording?.length ? await this.#keep(id, recording, onOutage) : undefined;
    await keepTrying(line.closed, onOutage)(() => this.suites.calls.close(id, { ...judged, audio }, answerMs));
  }

  /** Lossless, so that a command stores what it would have stored of a call of its own. */
  #keep(id: SuiteCallId, recording: Int16Array, onOutage: (error: unknown) => void): Promise<string | undefined> {
    const audio = `audio/${nameOfCall(id)}.wav`;
    const persist = keepTrying(AbortSignal.timeout(RECORDING_PATIENCE_MS), onOutage);
    return persist(() => this.storage.put(recordingKey(id.suite, audio), encodeWav(recording))).then(
      () => audio,
      () => undefined,
    );
  }
}

/** A call that had its verdict before we hung up keeps it. */
function dropped(attempt: Attempt, message: string): Attempt {
  if (attempt.problem?.is !== 'stopped') return attempt;
  const ending = { by: 'failure', cause: 'dropped', message } as const;
  return { ...attempt, problem: { is: 'error', message }, call: { ...attempt.call, ending } };
}
