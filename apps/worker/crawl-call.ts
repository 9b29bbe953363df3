import { systemClock } from '#libs/clock/clock';
import type { WalkPorts } from '#libs/explore/ports';
import { runWalk } from '#libs/explore/walk';
import type { Ending } from '#libs/line/ending';
import type { LineCall } from '#libs/line/line';
import type { Call } from '#libs/map/calls';
import type { Fact, SoundRun } from '#libs/map/facts';
import type { Queues } from '#libs/platform/queue/queues';
import type { CrawlLine } from './crawl-line.js';

/** After a hang-up, words that are on their way still make the partial map better. Nobody waits longer than this. */
const WORDS_GRACE_MS = 3000;
/** A walker is deaf while it stores a step. After this long the IVR may have moved on, and a key could do harm. */
const STALL_MS = 5000;
/** A job for asr that has not been done by now may have been lost with its queue. */
const ASK_AGAIN_MS = 5000;
/** A recogniser that gives a crawl no words at all for this long is not merely busy. */
const WORDS_PATIENCE_MS = 180_000;
const NO_WORDS = `Nothing was transcribed in ${WORDS_PATIENCE_MS / 1000} s. Is speech recognition running? Its log may say more.`;

/** The walk cannot go on, and nothing needs to be said of it. */
class Abandoned extends Error {}

/** One walk on a worker. It is dialled at most once, and hangs up rather than act on what it could not store. */
export class CrawlCall {
  readonly #hangUp = new AbortController();
  readonly #giveUp = new AbortController();
  #placed: LineCall | undefined;
  #failure: Ending | undefined;

  constructor(
    private readonly record: Call,
    private readonly shared: CrawlLine,
    private readonly queues: Queues,
  ) {}

  get wasPlaced(): boolean {
    return this.#placed !== undefined;
  }

  async walk(answers: WalkPorts['answers']): Promise<void> {
    const { journal, audio, traces, closed, persist } = this.shared;
    const line = this.shared.lineFor(this.record.id);
    const heed = (): void => {
      // A scheduler that has closed this call has given its work to another.
      if (journal.stopped || this.record.end || closed.aborted) this.#stop();
      if (closed.aborted) this.#giveUp.abort(new Abandoned());
    };
    const stopListening = journal.onFacts(heed);
    closed.addEventListener('abort', heed);
    heed();
    try {
      await runWalk(this.record.id, {
        line: { dial: (target) => (this.#placed = line.dial(target)) },
        clock: systemClock,
        journal: { survey: journal.survey, append: (facts) => this.#append(facts) },
        answers,
        transcribe: (run) => this.#transcribe(run),
        saveRecording: (call, samples) => persist(() => audio.putRecording(call, samples)),
        signal: this.#hangUp.signal,
      });
    } catch (error) {
      if (!(error instanceof Abandoned)) throw error;
    } finally {
      stopListening();
      closed.removeEventListener('abort', heed);
      await traces.save(this.record.id);
    }
  }

  /** Hangs up, and has it stored as our own failure: it says nothing of the IVR, and its work is planned again. */
  drop(message: string): void {
    if (this.#hangUp.signal.aborted || this.#placed?.ending) return;
    this.#failure = { by: 'failure', cause: 'dropped', message };
    this.#stop();
  }

  #stop(): void {
    if (this.#hangUp.signal.aborted) return;
    this.#hangUp.abort();
    setTimeout(() => this.#giveUp.abort(new Abandoned()), WORDS_GRACE_MS).unref();
  }

  async #append(facts: Fact[]): Promise<void> {
    const { journal, sounds, persist } = this.shared;
    const stall = setTimeout(() => this.drop('What the call heard could not be stored in time.'), STALL_MS);
    try {
      // No fact may name a sound that a crash could still lose.
      await sounds.published();
      for (const fact of facts) {
        if (fact.type === 'dial') await this.#claimDialling(fact);
        else if (fact.type !== 'end') await persist(() => journal.append([fact]));
        else await persist(() => journal.append([{ ...fact, ending: this.#failure ?? fact.ending }]));
      }
    } finally {
      clearTimeout(stall);
    }
  }

  /** Only the one who is told that its `dial` is the log's first may dial. In doubt, nobody does. */
  async #claimDialling(dial: Fact): Promise<void> {
    const isFirst = await this.shared.persist(() => this.shared.journal.appendFirst(dial));
    if (isFirst && !this.#hangUp.signal.aborted) return;
    const end = { type: 'end', call: this.record.id, ending: { by: 'us' }, durationMs: 0, recorded: false } as const;
    if (isFirst) await this.#append([end]);
    throw new Abandoned();
  }

  async #transcribe(run: SoundRun): Promise<void> {
    const { journal, sounds } = this.shared;
    const isRead = (): boolean => run.every(({ sound }) => journal.survey.wordsOf(sound) !== undefined);
    if (isRead()) return;
    await sounds.published();
    const ask = (): void => this.queues.nudge('read', { crawl: journal.id, run });
    const asking = setInterval(ask, ASK_AGAIN_MS);
    const patience = setTimeout(() => {
      this.#failure ??= { by: 'failure', cause: 'dropped', message: NO_WORDS };
      this.#stop();
    }, WORDS_PATIENCE_MS);
    const stopListening = journal.onFacts((facts) => facts.some(({ type }) => type === 'words') && patience.refresh());
    ask();
    try {
      await journal.until(isRead, this.#giveUp.signal);
    } finally {
      clearInterval(asking);
      clearTimeout(patience);
      stopListening();
    }
  }
}
