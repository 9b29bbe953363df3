import { Body, Controller, Get, HttpCode, Inject, Param, Post, Query } from '@nestjs/common';
import { CrawlStore } from '#libs/platform/database/crawl-store';
import { CrawlDesk } from './crawl-desk.service.js';
import { checked, Described } from './http/described.js';
import { newestFirst } from './http/pages.js';
import {
  type CrawlDetail,
  crawlDetailSchema,
  crawlRequestSchema,
  crawlSchema,
  crawlsQuerySchema,
  type CrawlView,
  type Page,
  pageSchema,
} from './schemas.js';
import { crawlDetail, crawlView } from './views.js';

const path = ['crawl'];

@Controller('api/crawls')
export class CrawlsController {
  constructor(
    @Inject(CrawlDesk) private readonly desk: CrawlDesk,
    @Inject(CrawlStore) private readonly crawls: CrawlStore,
  ) {}

  @Post()
  @Described({ summary: 'Start a crawl', body: crawlRequestSchema, status: 201, returns: crawlDetailSchema })
  async start(@Body() body: unknown): Promise<CrawlDetail> {
    return crawlDetail(await this.desk.start(body));
  }

  @Get()
  @Described({ summary: 'List crawls, newest first', query: crawlsQuerySchema, returns: pageSchema(crawlSchema) })
  async list(@Query() query: unknown): Promise<Page<CrawlView>> {
    const { after, limit, ...filter } = checked(crawlsQuerySchema, query);
    return newestFirst({ after, limit }, (slice) => this.crawls.list({ ...filter, ...slice }), crawlView);
  }

  @Get(':crawl')
  @Described({ summary: 'A crawl and its settings', path, returns: crawlDetailSchema })
  async show(@Param('crawl') id: string): Promise<CrawlDetail> {
    await this.desk.find(id);
    return crawlDetail(await this.crawls.get(id));
  }

  @Post(':crawl/cancel')
  @HttpCode(202)
  @Described({ summary: 'Hang up every call of a crawl, and end it', path, status: 202, returns: crawlSchema })
  async cancel(@Param('crawl') id: string): Promise<CrawlView> {
    return crawlView(await this.desk.cancel(id));
  }

  @Post(':crawl/resume')
  @HttpCode(200)
  @Described({
    summary: 'Go on with a crawl that has ended',
    path,
    body: crawlRequestSchema,
    returns: crawlDetailSchema,
  })
  async resume(@Param('crawl') id: string, @Body() body: unknown): Promise<CrawlDetail> {
    return crawlDetail(await this.desk.resume(id, body));
  }
}
