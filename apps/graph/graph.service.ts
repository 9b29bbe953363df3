import { EventEmitter } from 'node:events';
import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import type { Clip } from '#libs/map/clips';
import { drawMap } from '#libs/map/draw';
import type { IvrMap } from '#libs/map/format';
import type { Settings } from '#libs/map/settings';
import { Survey } from '#libs/map/survey';
import { CrawlAudio } from '#libs/platform/crawl/audio';
import { type CrawlJournal, Unworkable } from '#libs/platform/crawl/journal';
import { Journals } from '#libs/platform/crawl/journals';
import { CrawlStore, type CrawlSummary } from '#libs/platform/database/crawl-store';
import { type Drawing, DrawingStore } from '#libs/platform/database/drawing-store';
import { Queues } from '#libs/platform/queue/queues';
import { ObjectStorage } from '#libs/platform/storage/object-storage';
import { recordingsOf } from './recordings.js';

/** Drawing may share a thread with calls. Resting this many times as long keeps it to a twentieth of that thread. */
const REST_FACTOR = 20;

export type { Drawing };

/** Folds a crawl's facts into its map and findings, and cuts the audio that they refer to. */
@Injectable()
export class GraphService implements OnModuleInit {
  readonly #folded = new WeakMap<CrawlJournal, { facts: number; restUntilMs: number }>();
  readonly #maps = new EventEmitter();

  constructor(
    @Inject(Queues) private readonly queues: Queues,
    @Inject(Journals) private readonly journals: Journals,
    @Inject(CrawlStore) private readonly crawls: CrawlStore,
    @Inject(DrawingStore) private readonly drawings: DrawingStore,
    @Inject(ObjectStorage) private readonly storage: ObjectStorage,
  ) {}

  onModuleInit(): void {
    this.queues.handle('fold', 1, ({ crawl }) => this.#fold(crawl));
  }

  /** Hears of each map that this process draws of a growing crawl. Returns a function that ends this. */
  onMap(crawl: string, listener: (map: IvrMap) => void): () => void {
    this.#maps.on(crawl, listener);
    return () => this.#maps.off(crawl, listener);
  }

  async draw(crawl: string): Promise<Drawing> {
    const stored = await this.crawls.get(crawl);
    const journal = await this.journals.of(crawl);
    const drawing = drawingOf(stored, journal.survey);
    await this.#store(stored, journal, drawing);
    return drawing;
  }

  /** Concludes everything afresh from the stored calls, with the newest words and these settings. */
  async redraw(crawl: string, settings: Settings): Promise<Drawing> {
    const journal = await this.journals.of(crawl);
    return drawingOf(await this.crawls.get(crawl), Survey.rebuild(settings, [...journal.facts]));
  }

  /** A WAV file, or nothing where the call was not recorded. */
  cut(crawl: string, clip: Clip): Promise<Uint8Array | undefined> {
    return new CrawlAudio(this.storage, crawl).cut(clip);
  }

  async #fold(crawl: string): Promise<void> {
    // Before the facts, so that a crawl which has ended is drawn from all of them.
    const stored = await this.crawls.summary(crawl);
    if (stored === undefined || stored.concluded) return;
    try {
      await this.#foldIfDue(stored, await this.journals.of(crawl));
    } catch (error) {
      if (!(error instanceof Unworkable) || stored.status === 'running') throw error;
      await this.drawings.abandon(stored, `Its last map could not be drawn: ${error.message}`);
      throw error;
    }
  }

  async #foldIfDue(stored: CrawlSummary, journal: CrawlJournal): Promise<void> {
    const last = this.#folded.get(journal);
    const facts = journal.facts.length;
    const canWait = last !== undefined && (last.facts === facts || performance.now() < last.restUntilMs);
    if (canWait && stored.status === 'running') return;

    const startMs = performance.now();
    const drawing = Unworkable.guard(() => drawingOf(stored, journal.survey));
    this.#maps.emit(stored.id, drawing.map);
    const restUntilMs = startMs + REST_FACTOR * (performance.now() - startMs);
    await this.#store(stored, journal, drawing);
    this.#folded.set(journal, { facts, restUntilMs });
  }

  #store(stored: CrawlSummary, { facts, survey }: CrawlJournal, { map, clips }: Drawing): Promise<void> {
    return this.drawings.put(stored, facts.length, { map, clips: [...clips, ...recordingsOf(survey)] });
  }
}

function drawingOf({ id, startedAt, status, stoppedBy }: CrawlSummary, survey: Survey): Drawing {
  const { map, clips } = drawMap(survey);
  const { format, target, ...rest } = map;
  const why = map.complete || status === 'complete' ? map.stoppedBy : (stoppedBy ?? 'It was not run to its end.');
  return { map: { format, target, crawl: id, startedAt: startedAt.toISOString(), ...rest, stoppedBy: why }, clips };
}
