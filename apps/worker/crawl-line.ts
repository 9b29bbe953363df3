import { setMaxListeners } from 'node:events';
import { systemClock } from '#libs/clock/clock';
import type { Line } from '#libs/line/line';
import { listeningLine } from '#libs/line/listening-line';
import type { Phone } from '#libs/line/phone';
import type { CrawlAudio } from '#libs/platform/crawl/audio';
import type { CrawlJournal } from '#libs/platform/crawl/journal';
import { keepTrying, type Persist, tryOnce } from './persistence.js';
import { SharedSounds } from './shared-sounds.js';
import type { SipTraces } from './sip-traces.js';

/** What the calls of one crawl share on one worker: a phone, and the sounds known so far. */
export class CrawlLine {
  readonly sounds: SharedSounds;
  readonly persist: Persist;
  readonly #closing = new AbortController();
  readonly #stopListening: () => void;

  /** @param onOutage Given, it hears of each failure to store, which is then tried again. */
  constructor(
    readonly journal: CrawlJournal,
    readonly audio: CrawlAudio,
    private readonly phone: Phone,
    readonly traces: SipTraces,
    onOutage: ((error: unknown) => void) | undefined,
  ) {
    setMaxListeners(0, this.closed);
    this.persist = onOutage ? keepTrying(this.closed, onOutage) : tryOnce;
    this.sounds = new SharedSounds(journal, audio, this.persist);
    // A failure surfaces when the next call waits for the library.
    this.#stopListening = journal.onFacts(() => void this.sounds.load().catch(() => undefined));
  }

  get closed(): AbortSignal {
    return this.#closing.signal;
  }

  lineFor(call: string): Line {
    return listeningLine(this.traces.tap(this.phone, call), this.sounds.library, systemClock);
  }

  /** Resolves once a call would know every sound, and nothing is waiting to be stored. */
  async ready(): Promise<void> {
    await this.sounds.published();
    await this.sounds.load();
  }

  async close(): Promise<void> {
    this.#closing.abort();
    this.#stopListening();
    await this.phone.close();
  }
}
