import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { imprintOf } from '#libs/audio/imprint';
import { SAMPLES_PER_MS } from '#libs/audio/samples';
import type { Fact, Query, SoundRun } from '#libs/map/facts';
import { maskValues } from '#libs/map/reading/secrets';
import { CrawlAudio } from '#libs/platform/crawl/audio';
import type { CrawlJournal } from '#libs/platform/crawl/journal';
import { Journals } from '#libs/platform/crawl/journals';
import { CrawlStore } from '#libs/platform/database/crawl-store';
import { type Answer, type Question, Readings } from '#libs/platform/database/readings';
import { Log } from '#libs/platform/log';
import { Queues } from '#libs/platform/queue/queues';
import { ObjectStorage } from '#libs/platform/storage/object-storage';
import { messageOf } from '#libs/platform/user-error';
import type { Recogniser } from '#libs/speech/recogniser';
import { wordedAsBefore } from './as-before.js';
import { runsHeard } from './runs-heard.js';

export const ENGINE = Symbol('the speech engine');

export interface Engine {
  recogniser: Recogniser;
  /** How many turns it can work on at once. */
  concurrency: number;
}

/** Transcribes each distinct sound once. Answers are masked here, before any words are stored. */
@Injectable()
export class AsrService implements OnModuleInit {
  constructor(
    @Inject(ENGINE) private readonly engine: Engine,
    @Inject(Queues) private readonly queues: Queues,
    @Inject(Journals) private readonly journals: Journals,
    @Inject(CrawlStore) private readonly crawls: CrawlStore,
    @Inject(ObjectStorage) private readonly storage: ObjectStorage,
    @Inject(Readings) private readonly readings: Readings,
    @Inject(Log) private readonly log: Log,
  ) {}

  onModuleInit(): void {
    this.queues.handle('read', this.engine.concurrency, async (job) => {
      if ('reading' in job) return this.readings.answer(job.reading, (question) => this.#read(question));
      const journal = await this.journals.of(job.crawl);
      await ('query' in job ? this.#answer(journal, job.query) : this.#transcribe(journal, job.run, job.edition));
    });
  }

  /** Gives every sound of a stored crawl a new edition of its words. */
  async transcribeAnew(
    crawl: string,
    onProgress: (done: number, total: number) => void,
    signal: AbortSignal,
  ): Promise<void> {
    const journal = await this.journals.of(crawl);
    const edition = 1 + journal.facts.reduce((last, fact) => Math.max(last, editionOf(fact) ?? 0), 0);
    const runs = runsHeard(journal.facts);
    const total = new Set(runs.flat().map(({ sound }) => sound)).size;
    for (const run of runs) await this.queues.add('read', { crawl, run, edition });
    await journal.until(() => {
      const done = journal.facts.filter((fact) => editionOf(fact) === edition).length;
      onProgress(done, total);
      return done >= total;
    }, signal);
  }

  /** A call is waiting, so a failure goes back to it at once. */
  async #read({ speech, doubt }: Question): Promise<Answer> {
    const { recogniser } = this.engine;
    try {
      if (doubt) return { plausible: await recogniser.couldBe(speech, doubt.written, doubt.alternatives) };
      return { words: await recogniser.transcribe(speech) };
    } catch (error) {
      this.log.error('Cannot read the speech of a script', error);
      return { failure: messageOf(error) };
    }
  }

  async #transcribe(journal: CrawlJournal, run: SoundRun, edition: number | undefined): Promise<void> {
    if (edition === undefined && run.every(({ sound }) => journal.survey.wordsOf(sound) !== undefined)) return;
    const startMs = performance.now();
    const turn = await new CrawlAudio(this.storage, journal.id).join(run);
    const { recogniser } = this.engine;
    const heard = await recogniser.transcribe({ ...turn, languages: journal.spec.languages });
    const imprints = turn.segments.map(({ startMs, endMs }) =>
      imprintOf(turn.samples.subarray(startMs * SAMPLES_PER_MS, endMs * SAMPLES_PER_MS)),
    );
    const read = await wordedAsBefore(recogniser, { ...turn, imprints }, heard, journal.spec.settings.baseline);
    const { answers } = await this.crawls.secrets(journal.id);
    // Words come back to us in job payloads, where PostgreSQL refuses \u0000 and lone surrogates.
    const texts = maskValues(
      read.map(({ text }) => text.replaceAll(/[\p{Cc}\p{Cs}]/gu, ' ')),
      answers,
    );
    await journal.append(
      run.map(({ sound }, index) => {
        const text = texts[index] ?? '';
        const language = read[index]?.language ?? journal.spec.languages[0] ?? 'en';
        // An answer that is read back stays out of the map in every form.
        const imprint = text.includes('{') ? undefined : imprints[index];
        return { type: 'words', sound, text, language, imprint, edition };
      }),
    );
    this.log.info('Transcribed', {
      crawl: journal.id,
      sounds: run.length,
      tookMs: Math.round(performance.now() - startMs),
    });
  }

  async #answer(journal: CrawlJournal, { id, run, language, written, alternatives }: Query): Promise<void> {
    if (journal.facts.some((fact) => fact.type === 'second-reading' && fact.query === id)) return;
    const turn = await new CrawlAudio(this.storage, journal.id).join(run);
    const plausible = await this.engine.recogniser.couldBe({ ...turn, languages: [language] }, written, alternatives);
    await journal.append([{ type: 'second-reading', query: id, plausible: plausible ?? null }]);
  }
}

function editionOf(fact: Fact): number | undefined {
  return fact.type === 'words' ? (fact.edition ?? 0) : undefined;
}
