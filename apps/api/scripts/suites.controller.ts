import {
  Body,
  Controller,
  Get,
  GoneException,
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
import { CANCELLED } from '#libs/platform/database/crawl-store';
import { SuiteStore } from '#libs/platform/database/suite-store';
import { recordingKey, resultsOf } from '#libs/platform/scripts/results';
import { ObjectStorage } from '#libs/platform/storage/object-storage';
import { toJunit } from '#libs/report/junit';
import { renderSuiteReport } from '#libs/report/suite-html';
import type { SuiteResult } from '#libs/script/result';
import { sendAudio } from '../http/audio.js';
import { checked, Described } from '../http/described.js';
import { newestFirst } from '../http/pages.js';
import { type Page, pageQuerySchema, pageSchema } from '../schemas.js';
import {
  type FinishedScript,
  finishedScriptSchema,
  suiteRequestSchema,
  suiteResultSchema,
  suiteSchema,
  suitesQuerySchema,
  type SuiteView,
} from './schemas.js';
import { SuiteDesk } from './suite-desk.service.js';

const path = ['suite'];

@Controller('api/suites')
export class SuitesController {
  constructor(
    @Inject(SuiteDesk) private readonly desk: SuiteDesk,
    @Inject(SuiteStore) private readonly suites: SuiteStore,
    @Inject(ObjectStorage) private readonly storage: ObjectStorage,
  ) {}

  @Post()
  @Described({ summary: 'Run scripts', body: suiteRequestSchema, status: 201, returns: suiteSchema })
  async start(@Body() body: unknown): Promise<SuiteView> {
    return this.desk.view(await this.desk.start(body));
  }

  @Get()
  @Described({
    summary: 'List runs of scripts, newest first',
    query: suitesQuerySchema,
    returns: pageSchema(suiteSchema),
  })
  async list(@Query() query: unknown): Promise<Page<SuiteView>> {
    const { after, limit, ...filter } = checked(suitesQuerySchema, query);
    const page = await newestFirst(
      { after, limit },
      (slice) => this.suites.list({ ...filter, ...slice }),
      (row) => row,
    );
    return { ...page, items: await this.desk.views(page.items) };
  }

  @Get(':suite')
  @Described({ summary: 'A run of scripts', path, returns: suiteSchema })
  show(@Param('suite') id: string): Promise<SuiteView> {
    return this.desk.view(id);
  }

  @Post(':suite/cancel')
  @HttpCode(202)
  @Described({ summary: 'Hang up its calls, and end it', path, status: 202, returns: suiteSchema })
  async cancel(@Param('suite') id: string): Promise<SuiteView> {
    await this.desk.find(id);
    await this.suites.stop(id, CANCELLED);
    return this.desk.view(id);
  }

  @Get(':suite/scripts')
  @Described({
    summary: 'Its scripts, as they finish',
    path,
    query: pageQuerySchema,
    returns: pageSchema(finishedScriptSchema),
  })
  async scripts(@Param('suite') id: string, @Query() query: unknown): Promise<Page<FinishedScript>> {
    const { after = 0, limit } = checked(pageQuerySchema, query);
    await this.desk.find(id);
    const found = await this.suites.calls.finished(id, Number(after), limit + 1);
    if (found.length === 0) return { items: [] };
    const finished = found.slice(0, limit);
    const calls = await this.suites.calls.of(
      id,
      finished.map(({ script }) => script),
    );
    const results = resultsOf((await this.suites.plan(id)).titles, calls);
    const items = finished.map(({ script, place }) => ({ index: script, place, result: results[script]! }));
    return { items, next: found.length > limit ? String(items.at(-1)?.place) : undefined };
  }

  @Get(':suite/results.json')
  @Described({ summary: 'Its results so far', path, returns: suiteResultSchema })
  results(@Param('suite') id: string): Promise<SuiteResult> {
    return this.desk.results(id);
  }

  @Get(':suite/junit.xml')
  @Described({ summary: 'Its results, for CI', path, returns: 'application/xml' })
  async junit(@Param('suite') id: string, @Res() reply: FastifyReply): Promise<void> {
    const xml = toJunit(await this.desk.results(id), { failsOnFlaky: false, locate: (audio) => audio });
    await reply.type('application/xml; charset=utf-8').send(xml);
  }

  @Get(':suite/report.html')
  @Described({ summary: 'Its report, with its recordings', path, returns: 'text/html' })
  async report(@Param('suite') id: string, @Res() reply: FastifyReply): Promise<void> {
    const read = (audio: string): Promise<Uint8Array | undefined> => this.storage.get(recordingKey(id, audio));
    const page = await renderSuiteReport(await this.desk.results(id), read);
    await reply.type('text/html; charset=utf-8').send(page);
  }

  @Get(':suite/audio/:file')
  @Described({ summary: 'The recording of a call. It takes a Range', path: [...path, 'file'], returns: 'audio/wav' })
  async audio(
    @Param('suite') id: string,
    @Param('file') file: string,
    @Headers('range') wanted: string | undefined,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    if (!(await this.desk.find(id)).audioKept) throw new GoneException('This audio is past its retention.');
    const wav = /^\d{1,9}-\d{1,9}\.wav$/.test(file) && (await this.storage.get(recordingKey(id, `audio/${file}`)));
    if (!wav) throw new NotFoundException('The suite has no such audio.');
    await sendAudio(reply, wav, wanted);
  }
}
