import { Body, Controller, Delete, Get, HttpCode, Inject, Param, Post, Put, Query } from '@nestjs/common';
import { MonitorRuns } from '#libs/platform/database/monitor-runs';
import { MonitorStore } from '#libs/platform/database/monitor-store';
import { checked, Described } from '../http/described.js';
import { newestFirst } from '../http/pages.js';
import { type Page, pageSchema } from '../schemas.js';
import { MonitorDesk } from './monitor-desk.service.js';
import { Overviews } from './overviews.service.js';
import {
  type MonitorDetail,
  monitorDetailSchema,
  monitorRequestSchema,
  monitorSchema,
  type MonitorView,
  type Overview,
  overviewSchema,
  pauseSchema,
  runSchema,
  runsQuerySchema,
  type RunView,
} from './schemas.js';
import { monitorView, runView } from './views.js';

const path = ['monitor'];
const returns = monitorDetailSchema;

@Controller('api')
export class MonitorsController {
  constructor(
    @Inject(MonitorDesk) private readonly desk: MonitorDesk,
    @Inject(Overviews) private readonly overviews: Overviews,
    @Inject(MonitorStore) private readonly monitors: MonitorStore,
    @Inject(MonitorRuns) private readonly runs: MonitorRuns,
  ) {}

  @Get('overview')
  @Described({ summary: 'Every monitor, with its status, uptime and trends', returns: overviewSchema })
  overview(): Promise<Overview> {
    return this.overviews.all();
  }

  @Get('monitors')
  @Described({ summary: 'Every monitor, by name', returns: pageSchema(monitorSchema) })
  async list(): Promise<Page<MonitorView>> {
    return { items: (await this.monitors.all()).map((monitor) => monitorView(monitor, new Date())) };
  }

  @Post('monitors')
  @Described({ summary: 'Make a monitor', body: monitorRequestSchema, status: 201, returns })
  async create(@Body() body: unknown): Promise<MonitorDetail> {
    return this.overviews.detail(await this.desk.create(body));
  }

  @Get('monitors/:monitor')
  @Described({ summary: 'A monitor, with its settings and history', path, returns })
  async show(@Param('monitor') name: string): Promise<MonitorDetail> {
    return this.overviews.detail(await this.desk.find(name));
  }

  @Put('monitors/:monitor')
  @Described({
    summary: 'Replace its settings. Secrets and scripts stay unless given',
    path,
    body: monitorRequestSchema,
    returns,
  })
  async replace(@Param('monitor') name: string, @Body() body: unknown): Promise<MonitorDetail> {
    return this.overviews.detail(await this.desk.replace(name, body));
  }

  @Delete('monitors/:monitor')
  @HttpCode(204)
  @Described({ summary: 'Delete a monitor and its runs', path, status: 204 })
  remove(@Param('monitor') name: string): Promise<void> {
    return this.desk.remove(name);
  }

  @Post('monitors/:monitor/pause')
  @HttpCode(200)
  @Described({ summary: 'Stop its schedule, or start it again', path, body: pauseSchema, returns })
  async pause(@Param('monitor') name: string, @Body() body: unknown): Promise<MonitorDetail> {
    await this.monitors.pause(await this.desk.find(name), checked(pauseSchema, body).paused);
    return this.show(name);
  }

  @Post('monitors/:monitor/runs')
  @Described({ summary: 'Run it now', path, status: 201, returns: runSchema })
  async runNow(@Param('monitor') name: string): Promise<RunView> {
    return runView(await this.desk.runNow(name));
  }

  @Get('monitors/:monitor/runs')
  @Described({ summary: 'Its runs, newest first', path, query: runsQuerySchema, returns: pageSchema(runSchema) })
  async listRuns(@Param('monitor') name: string, @Query() query: unknown): Promise<Page<RunView>> {
    const { outcome, ...page } = checked(runsQuerySchema, query);
    await this.desk.find(name);
    return newestFirst(page, (slice) => this.runs.list(name, outcome, slice), runView);
  }

  @Get('monitors/:monitor/runs/:run')
  @Described({ summary: 'One run', path: [...path, 'run'], returns: runSchema })
  async showRun(@Param('monitor') name: string, @Param('run') id: string): Promise<RunView> {
    return runView(await this.desk.findRun(name, id));
  }
}
