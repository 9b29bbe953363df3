import { Controller, Get, Inject, NotFoundException, Param, Query } from '@nestjs/common';
import { CallRecords } from '#libs/platform/database/call-records';
import { CrawlDesk } from './crawl-desk.service.js';
import { checked, Described } from './http/described.js';
import {
  type CallDetail,
  callDetailSchema,
  callSchema,
  type CallView,
  type Page,
  pageQuerySchema,
  pageSchema,
} from './schemas.js';
import { callDetail } from './views.js';

@Controller('api/crawls/:crawl/calls')
export class CallsController {
  constructor(
    @Inject(CrawlDesk) private readonly desk: CrawlDesk,
    @Inject(CallRecords) private readonly records: CallRecords,
  ) {}

  @Get()
  @Described({
    summary: 'The calls, as they were dialled',
    path: ['crawl'],
    query: pageQuerySchema,
    returns: pageSchema(callSchema),
  })
  async list(@Param('crawl') crawl: string, @Query() query: unknown): Promise<Page<CallView>> {
    const { after = 0, limit } = checked(pageQuerySchema, query);
    await this.desk.find(crawl);
    const dials = await this.records.events(crawl, ['dial'], Number(after), limit + 1);
    const ids = dials.slice(0, limit).map(({ call }) => call);
    const facts = await this.records.factsOf(crawl, ids);
    const items = ids.map((id) => {
      const { steps: _steps, network: _network, ...view } = callDetail(id, facts);
      return view;
    });
    return { items, next: dials.length > limit ? String(dials[limit - 1]?.seq) : undefined };
  }

  @Get(':call')
  @Described({ summary: 'One call, step by step', path: ['crawl', 'call'], returns: callDetailSchema })
  async show(@Param('crawl') crawl: string, @Param('call') call: string): Promise<CallDetail> {
    await this.desk.find(crawl);
    const facts = /^\w{1,64}$/.test(call) ? await this.records.factsOf(crawl, [call]) : [];
    if (facts.length === 0) throw new NotFoundException('The crawl has no such call.');
    return callDetail(call, facts);
  }
}
