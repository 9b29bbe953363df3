import { EventEmitter } from 'node:events';
import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { SAMPLES_PER_MS } from '#libs/audio/samples';
import { encodeWav } from '#libs/audio/wav';
import type { Clip } from '#libs/map/clips';
import { drawMap } from '#libs/map/draw';
import type { IvrMap } from '#libs/map/format';
import type { Settings } from '#libs/map/settings';
import { Survey } from '#libs/map/survey';
import { CrawlAudio } from '#libs/platform/crawl/audio';
import type { CrawlJournal } from '#libs/platform/crawl/journal';
import { Journals } from '#libs/platform/crawl/journals';
import { CrawlStore, type StoredCrawl } from '#libs/platform/database/crawl-store';
import { Queues } from '#libs/platform/queue/queues';
import { ObjectStorage } from '#libs/platform/storage/object-storage';

/** Drawing may share a thread with calls. Resting this many times as long keeps it to a twentieth of that thread. */
const REST_FACTOR = 20;

export interface Drawing {
  map: IvrMap;
  clips: Clip[];
}

/** Folds a crawl's facts into its map and findings, and cuts the audio that they refer to. */
@Injectable()
export class GraphService implements OnModuleInit {
  readonly #folded = new WeakMap<CrawlJournal, { facts: number; restUntilMs: number }>();
  readonly #maps = new EventEmitter();

  constructor(
    @Inject(Queues) private readonly queues: Queues,
    @Inject(Journals) private readonly journals: Journals,
    @Inject(CrawlStore) private readonly crawls: CrawlStore,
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
    const journal = await this.journals.of(crawl);
    return drawingOf(await this.crawls.get(crawl), journal.survey);
  }

  /** Concludes everything afresh from the stored calls, with the newest words and these settings. */
  async redraw(crawl: string, settings: Settings): Promise<Drawing> {
    const journal = await this.journals.of(crawl);
    return drawingOf(await this.crawls.get(crawl), Survey.rebuild(settings, [...journal.facts]));
  }

  /** A WAV file, or nothing where the call was not recorded. */
  async cut(crawl: string, clip: Clip): Promise<Uint8Array | undefined> {
    const audio = new CrawlAudio(this.storage, crawl);
    if ('run' in clip) return encodeWav((await audio.join(clip.run)).samples, 'mulaw');
    const recording = await audio.recording(clip.call);
    if (recording === undefined) return undefined;
    const at = (ms: number): number => Math.max(0, Math.round(ms * SAMPLES_PER_MS));
    for (const { startMs, endMs } of clip.mute) recording.fill(0, at(startMs), at(endMs));
    return encodeWav(recording.subarray(at(clip.startMs), at(clip.endMs)), 'mulaw');
  }

  async #fold(crawl: string): Promise<void> {
    const journal = await this.journals.of(crawl);
    const last = this.#folded.get(journal);
    const stored = await this.crawls.get(crawl);
    const canWait = last !== undefined && (last.facts === journal.facts.length || performance.now() < last.restUntilMs);
    if (canWait && stored.status === 'running') return;

    const startMs = performance.now();
    const { map } = drawingOf(stored, journal.survey);
    this.#maps.emit(crawl, map);
    const restUntilMs = startMs + REST_FACTOR * (performance.now() - startMs);
    this.#folded.set(journal, { facts: journal.facts.length, restUntilMs });
    await this.storage.put(`${crawl}/map.json`, Buffer.from(JSON.stringify(map)));
  }
}

function drawingOf({ id, startedAt, status, stoppedBy }: StoredCrawl, survey: Survey): Drawing {
  const { map, clips } = drawMap(survey);
  const { format, target, ...rest } = map;
  const why = map.complete || status === 'complete' ? map.stoppedBy : (stoppedBy ?? 'It was not run to its end.');
  return { map: { format, target, crawl: id, startedAt: startedAt.toISOString(), ...rest, stoppedBy: why }, clips };
}
