import {
  Body,
  Controller,
  Get,
  Headers,
  HttpCode,
  Inject,
  NotFoundException,
  Param,
  Post,
  Query,
  Res,
} from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { encodeWav } from '#libs/audio/wav';
import { unpackClip } from '#libs/load/reference';
import { type LoadReport, loadReportSchema } from '#libs/load/report';
import { CANCELLED } from '#libs/platform/database/crawl-store';
import { renderLoadReport } from '#libs/platform/load/html';
import { LoadStore } from '#libs/platform/load/load-store';
import { sendAudio } from '../http/audio.js';
import { checked, Described } from '../http/described.js';
import { newestFirst } from '../http/pages.js';
import { type Page, pageSchema } from '../schemas.js';
import { LoadDesk, loadView } from './load-desk.service.js';
import {
  type LoadDetail,
  loadDetailSchema,
  loadRequestSchema,
  loadSchema,
  loadsQuerySchema,
  type LoadView,
} from './schemas.js';

const path = ['load'];

const wavOf = (clip: string | undefined): Uint8Array | undefined =>
  clip === undefined ? undefined : encodeWav(unpackClip(clip));

@Controller('api/loads')
export class LoadsController {
  constructor(
    @Inject(LoadDesk) private readonly desk: LoadDesk,
    @Inject(LoadStore) private readonly loads: LoadStore,
  ) {}

  @Post()
  @Described({ summary: 'Start a load test', body: loadRequestSchema, status: 201, returns: loadSchema })
  start(@Body() body: unknown): Promise<LoadView> {
    return this.desk.start(body);
  }

  @Get()
  @Described({ summary: 'List load tests, newest first', query: loadsQuerySchema, returns: pageSchema(loadSchema) })
  list(@Query() query: unknown): Promise<Page<LoadView>> {
    const { status, ...page } = checked(loadsQuerySchema, query);
    return newestFirst(page, (slice) => this.loads.list({ status, ...slice }), loadView);
  }

  @Get(':load')
  @Described({ summary: 'A load test, with its figures so far', path, returns: loadDetailSchema })
  async show(@Param('load') id: string): Promise<LoadDetail> {
    return { ...(await this.desk.find(id)), report: await this.loads.report(id) };
  }

  @Post(':load/cancel')
  @HttpCode(202)
  @Described({ summary: 'Hang up its calls, and end it', path, status: 202, returns: loadSchema })
  async cancel(@Param('load') id: string): Promise<LoadView> {
    await this.desk.find(id);
    await this.loads.stop(id, CANCELLED);
    return this.desk.find(id);
  }

  @Get(':load/load.json')
  @Described({ summary: 'Its figures so far', path, returns: loadReportSchema })
  async figures(@Param('load') id: string): Promise<LoadReport> {
    const { report } = await this.show(id);
    if (report === undefined) throw new NotFoundException('Its load has not begun, so it has no figures.');
    return report;
  }

  @Get(':load/report.html')
  @Described({ summary: 'Its report, with its recordings', path, returns: 'text/html' })
  async report(@Param('load') id: string, @Res() reply: FastifyReply): Promise<void> {
    const report = await this.figures(id);
    const clips = await this.loads.recordings(id);
    await reply
      .type('text/html; charset=utf-8')
      .send(await renderLoadReport(report, async (audio) => wavOf(clips.get(audio))));
  }

  @Get(':load/failed/:file')
  @Described({
    summary: 'The recording of a failed call. It takes a Range',
    path: [...path, 'file'],
    returns: 'audio/wav',
  })
  async audio(
    @Param('load') id: string,
    @Param('file') file: string,
    @Headers('range') wanted: string | undefined,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    await this.desk.find(id);
    const wav = wavOf((await this.loads.recordings(id)).get(`failed/${file}`));
    if (!wav)
      throw new NotFoundException(
        'There is no such recording. They are kept from the end of a load test until their retention is over.',
      );
    await sendAudio(reply, wav, wanted);
  }
}
