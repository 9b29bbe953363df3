import { Controller, Get, Inject, NotFoundException, Param } from '@nestjs/common';
import { decodeWav } from '#libs/audio/wav';
import { CrawlAudio } from '#libs/platform/crawl/audio';
import { CallTraces } from '#libs/platform/crawl/call-traces';
import { CallRecords } from '#libs/platform/database/call-records';
import { DrawingStore } from '#libs/platform/database/drawing-store';
import { ObjectStorage } from '#libs/platform/storage/object-storage';
import { CrawlDesk } from '../crawl-desk.service.js';
import { Described } from '../http/described.js';
import { callDetail } from '../views.js';
import { type Timeline, timelineSchema } from './schemas.js';
import { eventsOf, peaksOf } from './timeline.js';

@Controller('api/crawls/:crawl/calls/:call/timeline')
export class TimelineController {
  constructor(
    @Inject(CrawlDesk) private readonly desk: CrawlDesk,
    @Inject(CallRecords) private readonly records: CallRecords,
    @Inject(DrawingStore) private readonly drawings: DrawingStore,
    @Inject(ObjectStorage) private readonly storage: ObjectStorage,
  ) {}

  @Get()
  @Described({
    summary: 'One call with its waveform, words, keys and SIP messages',
    path: ['crawl', 'call'],
    returns: timelineSchema,
  })
  async show(@Param('crawl') crawl: string, @Param('call') call: string): Promise<Timeline> {
    const isKept = (await this.desk.find(crawl)).audio === 'kept';
    const facts = /^\w{1,64}$/.test(call) ? await this.records.factsOf(crawl, [call]) : [];
    if (facts.length === 0) throw new NotFoundException('The crawl has no such call.');
    const { steps: _steps, audio, ...detail } = callDetail(call, facts);
    const steps = facts.flatMap((fact) => (fact.type === 'step' ? fact.step : []));
    const sounds = steps.flatMap(({ segments }) => segments).flatMap((segment) => segment.sounds);
    const [words, wav, sip] = await Promise.all([
      this.records.wordsOf(crawl, [...new Set(sounds)]),
      isKept && audio !== undefined ? this.#recording(crawl, audio) : undefined,
      isKept ? new CallTraces(this.storage, crawl).get(call) : undefined,
    ]);
    return {
      ...detail,
      ...eventsOf(steps, words),
      audio: wav && audio,
      peaks: wav ? peaksOf(decodeWav(wav)) : [],
      sip,
    };
  }

  /** As it is served, so that the waveform too is flat where an answer was read back. */
  async #recording(crawl: string, path: string): Promise<Uint8Array | undefined> {
    const clip = (await this.drawings.clips(crawl)).find((each) => each.path === path);
    return clip && new CrawlAudio(this.storage, crawl).cut(clip);
  }
}
