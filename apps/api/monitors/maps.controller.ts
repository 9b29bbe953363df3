import {
  Body,
  ConflictException,
  Controller,
  Get,
  HttpCode,
  Inject,
  NotFoundException,
  Param,
  Post,
  Query,
} from '@nestjs/common';
import { type IvrMap, mapSchema } from '#libs/map/format';
import { compare } from '#libs/map/comparison';
import { periodSchema } from '#libs/monitor/run';
import { crawlSpecSchema } from '#libs/platform/crawl/spec';
import { CrawlStore } from '#libs/platform/database/crawl-store';
import { DrawingStore } from '#libs/platform/database/drawing-store';
import { isId } from '#libs/platform/database/ids';
import { MonitorStore } from '#libs/platform/database/monitor-store';
import { Log } from '#libs/platform/log';
import { periodAt } from '#libs/platform/monitors/definition';
import { CrawlDesk } from '../crawl-desk.service.js';
import { checked, Described } from '../http/described.js';
import { crawlView } from '../views.js';
import { MonitorDesk } from './monitor-desk.service.js';
import { Overviews } from './overviews.service.js';
import {
  acceptSchema,
  approveSchema,
  type Diff,
  diffQuerySchema,
  diffSchema,
  type MonitorDetail,
  monitorDetailSchema,
} from './schemas.js';

const path = ['monitor'];
const returns = monitorDetailSchema;

/** Comparing maps, and saying which is right. */
@Controller('api')
export class MapsController {
  constructor(
    @Inject(MonitorDesk) private readonly desk: MonitorDesk,
    @Inject(CrawlDesk) private readonly crawlDesk: CrawlDesk,
    @Inject(Overviews) private readonly overviews: Overviews,
    @Inject(MonitorStore) private readonly monitors: MonitorStore,
    @Inject(CrawlStore) private readonly crawls: CrawlStore,
    @Inject(DrawingStore) private readonly drawings: DrawingStore,
    @Inject(Log) private readonly log: Log,
  ) {}

  @Get('diff')
  @Described({ summary: 'What changed between two crawls', query: diffQuerySchema, returns: diffSchema })
  async diff(@Query() query: unknown): Promise<Diff> {
    const crawls = checked(diffQuerySchema, query);
    return this.#diffOf(await this.#mapOf(crawls.old), await this.#mapOf(crawls.new));
  }

  @Get('monitors/:monitor/runs/:run/diff')
  @Described({
    summary: 'How a run differs from the map that it was checked against',
    path: [...path, 'run'],
    returns: diffSchema,
  })
  async diffOfRun(@Param('monitor') name: string, @Param('run') id: string): Promise<Diff> {
    const crawl = await this.crawls.find((await this.desk.findRun(name, id)).id);
    const baseline = crawl && crawlSpecSchema.parse(crawl.settings).settings.baseline;
    if (baseline === undefined) throw new NotFoundException('This run was checked against no map.');
    return this.#diffOf(baseline, await this.#mapOf(id));
  }

  @Get('monitors/:monitor/maps/:period')
  @Described({
    summary: 'The approved map for `open` or `closed` hours',
    path: [...path, 'period'],
    returns: mapSchema,
  })
  async approved(@Param('monitor') name: string, @Param('period') given: string): Promise<IvrMap> {
    await this.desk.find(name);
    const period = periodSchema.safeParse(given).data;
    const map = period && (await this.monitors.approvedMap(name, period));
    if (map === undefined) throw new NotFoundException('No map has been approved for those hours.');
    return map;
  }

  @Post('monitors/:monitor/approve')
  @HttpCode(200)
  @Described({ summary: "Check against a crawl's map from now on", path, body: approveSchema, returns })
  async approve(@Param('monitor') name: string, @Body() body: unknown): Promise<MonitorDetail> {
    const request = checked(approveSchema, body);
    const monitor = await this.desk.find(name);
    const { watch, spec } = monitor;
    const crawl = await this.crawlDesk.find(request.crawl);
    const { period = periodAt(watch, crawl.startedAt) } = request;
    if (watch.check !== 'map') throw new ConflictException('This monitor checks no map.');
    if (period === 'closed' && !watch.openHours) throw new ConflictException('This monitor has no closed hours.');
    if (crawl.target !== spec.settings.target) throw new ConflictException('That crawl is of another target.');
    if (crawlView(crawl).status !== 'complete') throw new ConflictException('Only a complete crawl can be approved.');
    await this.monitors.approve(name, period, await this.#mapOf(crawl.id), crawl.id);
    this.log.info('Map approved', { monitor: name, crawl: crawl.id, period });
    return this.overviews.detail(monitor);
  }

  @Post('monitors/:monitor/accept')
  @HttpCode(200)
  @Described({ summary: 'Let a finding fail no more runs', path, body: acceptSchema, returns })
  async accept(@Param('monitor') name: string, @Body() body: unknown): Promise<MonitorDetail> {
    return this.overviews.detail(await this.desk.accept(name, checked(acceptSchema, body), true));
  }

  @Post('monitors/:monitor/unaccept')
  @HttpCode(200)
  @Described({ summary: 'Take back the acceptance of a finding', path, body: acceptSchema, returns })
  async unaccept(@Param('monitor') name: string, @Body() body: unknown): Promise<MonitorDetail> {
    return this.overviews.detail(await this.desk.accept(name, checked(acceptSchema, body), false));
  }

  async #mapOf(crawl: string): Promise<IvrMap> {
    await this.crawlDesk.find(crawl);
    const drawing = await this.drawings.map(crawl);
    if (drawing === undefined) throw new NotFoundException(`No map of crawl ${crawl} has been drawn yet.`);
    return JSON.parse(drawing.map) as IvrMap;
  }

  async #diffOf(older: IvrMap, newer: IvrMap): Promise<Diff> {
    return { old: await this.#sideOf(older), new: await this.#sideOf(newer), ...compare(older, newer) };
  }

  /** A map that was sent to us may name a crawl of some other server. */
  async #sideOf(map: IvrMap): Promise<Diff['old']> {
    const crawl = map.crawl !== undefined && isId(map.crawl) ? await this.crawls.summary(map.crawl) : undefined;
    return { map, crawl: crawl?.audio === 'kept' ? crawl.id : undefined };
  }
}
