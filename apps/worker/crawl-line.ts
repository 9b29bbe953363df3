import { setMaxListeners } from 'node:events';
import { systemClock } from '#libs/clock/clock';
import type { WalkPorts } from '#libs/explore/ports';
import type { Line } from '#libs/line/line';
import { listeningLine } from '#libs/line/listening-line';
import type { Phone } from '#libs/line/phone';
import type { Fact, SoundRun } from '#libs/map/facts';
import type { CrawlAudio } from '#libs/platform/crawl/audio';
import type { CrawlJournal } from '#libs/platform/crawl/journal';
import type { Queues } from '#libs/platform/queue/queues';
import { SharedSounds } from './shared-sounds.js';

/** After a stop, words that are on their way still make the partial map better. The user waits no longer than this. */
const WORDS_GRACE_MS = 3000;

/** The wait for words was given up, because the crawl was stopped. */
export class GaveUpWaiting extends Error {}

/** What the calls of one crawl share on one worker: a phone, the sounds known so far, and the order to hang up. */
export class CrawlLine {
  readonly #sounds: SharedSounds;
  readonly #line: Line;
  readonly #hangUp = new AbortController();
  readonly #giveUp = new AbortController();
  readonly #stopListening: () => void;

  constructor(
    private readonly journal: CrawlJournal,
    private readonly phone: Phone,
    private readonly audio: CrawlAudio,
    private readonly queues: Queues,
  ) {
    this.#sounds = new SharedSounds(journal, audio);
    this.#line = listeningLine(phone, this.#sounds.library, systemClock);
    setMaxListeners(0, this.#hangUp.signal, this.#giveUp.signal);
    this.#stopListening = journal.onFacts(() => {
      if (journal.stopped) this.hangUp();
      // A failure surfaces when the next call waits for the library.
      this.#sounds.load().catch(() => undefined);
    });
    if (journal.stopped) this.hangUp();
  }

  async ports(answers: WalkPorts['answers']): Promise<WalkPorts> {
    await this.#sounds.load();
    return {
      line: this.#line,
      clock: systemClock,
      journal: { survey: this.journal.survey, append: (facts) => this.#append(facts) },
      answers,
      transcribe: (run) => this.#transcribe(run),
      saveRecording: (call, samples) => this.audio.putRecording(call, samples),
      signal: this.#hangUp.signal,
    };
  }

  hangUp(): void {
    if (this.#hangUp.signal.aborted) return;
    this.#hangUp.abort();
    setTimeout(() => this.#giveUp.abort(new GaveUpWaiting()), WORDS_GRACE_MS).unref();
  }

  async close(): Promise<void> {
    this.hangUp();
    this.#giveUp.abort(new GaveUpWaiting());
    this.#stopListening();
    await this.phone.close();
  }

  /** No fact may name a sound that a crash could still lose. */
  async #append(facts: Fact[]): Promise<void> {
    await this.#sounds.published();
    await this.journal.append(facts);
  }

  async #transcribe(run: SoundRun): Promise<void> {
    const isRead = (): boolean => run.every(({ sound }) => this.journal.survey.wordsOf(sound) !== undefined);
    if (isRead()) return;
    await this.#sounds.published();
    await this.queues.add('read', { crawl: this.journal.id, run });
    await this.journal.until(isRead, this.#giveUp.signal);
  }
}
