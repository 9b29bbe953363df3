import { Controller, Get, GoneException, Headers, Inject, NotFoundException, Param, Query, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { type Finding, findingSchema, type IvrMap, mapSchema } from '#libs/map/format';
import { CrawlAudio } from '#libs/platform/crawl/audio';
import { DrawingStore } from '#libs/platform/database/drawing-store';
import { ObjectStorage } from '#libs/platform/storage/object-storage';
import { renderReport } from '#libs/report/html';
import { CrawlDesk } from './crawl-desk.service.js';
import { sendAudio } from './http/audio.js';
import { checked, Described } from './http/described.js';
import { findingsQuerySchema, type Page, pageSchema } from './schemas.js';

const path = ['crawl'];

/** What a crawl has found so far. The paths are those of a command's --out folder. */
@Controller('api/crawls/:crawl')
export class ResultsController {
  constructor(
    @Inject(CrawlDesk) private readonly desk: CrawlDesk,
    @Inject(DrawingStore) private readonly drawings: DrawingStore,
    @Inject(ObjectStorage) private readonly storage: ObjectStorage,
  ) {}

  @Get('map.json')
  @Described({ summary: 'The map', path, returns: mapSchema })
  async map(@Param('crawl') id: string): Promise<IvrMap> {
    await this.desk.find(id);
    const drawing = await this.drawings.map(id);
    if (drawing === undefined) throw new NotFoundException('No map of this crawl has been drawn yet.');
    return JSON.parse(drawing.map) as IvrMap;
  }

  @Get('findings')
  @Described({
    summary: 'The findings, errors first',
    path,
    query: findingsQuerySchema,
    returns: pageSchema(findingSchema),
  })
  async findings(@Param('crawl') id: string, @Query() query: unknown): Promise<Page<Finding>> {
    const { after = 0, limit, severity } = checked(findingsQuerySchema, query);
    const all = (await this.map(id)).findings.filter((each) => severity === undefined || each.severity === severity);
    const end = Number(after) + limit;
    return { items: all.slice(Number(after), end), next: end < all.length ? String(end) : undefined };
  }

  @Get('report.html')
  @Described({ summary: 'The report, with its recordings', path, returns: 'text/html' })
  async report(@Param('crawl') id: string, @Res() reply: FastifyReply): Promise<void> {
    const map = await this.map(id);
    const clips = (await this.desk.find(id)).audio === 'kept' ? await this.drawings.clips(id) : [];
    const byPath = new Map(clips.map((clip) => [clip.path, clip]));
    const audio = new CrawlAudio(this.storage, id);
    const page = await renderReport(map, async (file) => {
      const clip = byPath.get(file);
      return clip && audio.cut(clip);
    });
    await reply.type('text/html; charset=utf-8').send(page);
  }

  @Get('audio/:file')
  @Described({
    summary: 'Audio that the map or a call names. It takes a Range',
    path: [...path, 'file'],
    returns: 'audio/wav',
  })
  async audio(
    @Param('crawl') id: string,
    @Param('file') file: string,
    @Headers('range') wanted: string | undefined,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    if ((await this.desk.find(id)).audio !== 'kept') throw new GoneException('This audio is past its retention.');
    const clip = (await this.drawings.clips(id)).find((each) => each.path === `audio/${file}`);
    const wav = clip && (await new CrawlAudio(this.storage, id).cut(clip));
    if (wav === undefined) throw new NotFoundException('The crawl has no such audio.');
    await sendAudio(reply, wav, wanted);
  }
}
