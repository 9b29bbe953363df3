import { SoundLibrary } from '#libs/audio/library';
import type { CrawlAudio } from '#libs/platform/crawl/audio';
import type { CrawlJournal } from '#libs/platform/crawl/journal';
import type { Persist } from './persistence.js';

/** Keeps a worker's sound library in step with a crawl: it publishes what it hears first, and loads what others did. */
export class SharedSounds {
  readonly library = new SoundLibrary({ onNew: (sound, samples) => this.#publish(sound, samples) });
  #publishing: Promise<unknown> = Promise.resolve();
  #loading: Promise<void> = Promise.resolve();
  #factsSeen = 0;

  constructor(
    private readonly journal: CrawlJournal,
    private readonly audio: CrawlAudio,
    private readonly persist: Persist,
  ) {}

  /** Resolves once every sound heard so far is in storage and in the log. */
  async published(): Promise<void> {
    await this.#publishing;
  }

  /** Resolves once the library has every sound that the replica names. */
  load(): Promise<void> {
    this.#loading = this.#loading.then(async () => {
      for (; this.#factsSeen < this.journal.facts.length; this.#factsSeen++) {
        const fact = this.journal.facts[this.#factsSeen];
        if (fact?.type !== 'sound' || this.library.has(fact.sound)) continue;
        this.library.add(fact.sound, await this.persist(() => this.audio.sound(fact.sound)));
      }
    });
    return this.#loading;
  }

  #publish(sound: string, samples: Int16Array): void {
    const storing = this.persist(() => this.audio.putSound(sound, samples)).then(() =>
      this.persist(() => this.journal.append([{ type: 'sound', sound }])),
    );
    this.#publishing = Promise.all([this.#publishing, storing]).then(() => undefined);
    // A failure surfaces in `published`, where a walk is waiting for it.
    this.#publishing.catch(() => undefined);
  }
}
