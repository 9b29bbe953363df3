import { setTimeout as delay } from 'node:timers/promises';
import {
  Body,
  ConflictException,
  Controller,
  Delete,
  ForbiddenException,
  Get,
  HttpCode,
  Inject,
  NotFoundException,
  Param,
  Post,
  Put,
  Query,
} from '@nestjs/common';
import { z } from 'zod';
import { summaryOf } from '#libs/alerts/alert';
import { type Channel, hostOf } from '#libs/alerts/channel';
import { AlertStore, type ChannelSummary, type Delivery } from '#libs/platform/database/alert-store';
import { newId } from '#libs/platform/database/ids';
import { MonitorStore } from '#libs/platform/database/monitor-store';
import { nameSchema } from '#libs/platform/monitors/definition';
import { checked, Described } from '../http/described.js';
import { type Page, pageSchema } from '../schemas.js';
import { API_SETTINGS, type ApiSettings } from '../settings.js';
import {
  alertSchema,
  alertsQuerySchema,
  type AlertView,
  channelRequestSchema,
  type ChannelView,
  channelViewSchema,
  deliverySchema,
  type DeliveryView,
} from './schemas.js';

const MAX_CHANNELS = 100;
/** Longer than a scheduler gives one try. */
const TEST_MS = 35_000;
const POLL_MS = 100;
const ALWAYS_ALLOWED = ['https://hooks.slack.com', 'https://events.pagerduty.com', 'https://events.eu.pagerduty.com'];
const path = ['channel'];

const channelView = ({ declared, ...channel }: ChannelSummary): ChannelView => ({
  ...channel,
  source: declared ? 'file' : 'api',
});
const deliveryView = ({ channel, status, tries, error }: Delivery): DeliveryView => ({
  channel,
  status,
  tries,
  error: error ?? undefined,
});

@Controller('api')
export class AlertsController {
  constructor(
    @Inject(API_SETTINGS) private readonly settings: ApiSettings,
    @Inject(AlertStore) private readonly alerts: AlertStore,
    @Inject(MonitorStore) private readonly monitors: MonitorStore,
  ) {}

  @Get('alerts')
  @Described({
    summary: 'Alerts and their delivery, newest first',
    query: alertsQuerySchema,
    returns: pageSchema(alertSchema),
  })
  async list(@Query() query: unknown): Promise<Page<AlertView>> {
    const { monitor, after, limit } = checked(alertsQuerySchema, query);
    const rows = await this.alerts.list(monitor, after === undefined ? undefined : Number(after), limit + 1);
    const items = rows.slice(0, limit).map(({ alert, deliveries }) => {
      const { id, type, at, run } = alert;
      return {
        id,
        type,
        at,
        monitor: alert.monitor?.name,
        run,
        summary: summaryOf(alert),
        deliveries: deliveries.map(deliveryView),
      };
    });
    return { items, next: rows.length > limit ? String(rows[limit - 1]?.seq) : undefined };
  }

  @Get('alert-channels')
  @Described({ summary: 'Where alerts go', returns: pageSchema(channelViewSchema) })
  async channels(): Promise<Page<ChannelView>> {
    return { items: (await this.alerts.channels()).map(channelView) };
  }

  @Put('alert-channels/:channel')
  @Described({ summary: 'Make or replace a channel', path, body: channelRequestSchema, returns: channelViewSchema })
  async save(@Param('channel') name: string, @Body() body: unknown): Promise<ChannelView> {
    checked(z.object({ name: nameSchema }), { name });
    const channel = checked(channelRequestSchema, body);
    this.#checkHost(channel);
    const all = await this.alerts.channels();
    const old = all.find((each) => each.name === name);
    if (old) checkOwn(old);
    else if (all.length >= MAX_CHANNELS) throw new ConflictException(`A server can have ${MAX_CHANNELS} channels.`);
    await this.alerts.saveChannel(name, channel, false);
    return channelView(await this.#find(name));
  }

  @Delete('alert-channels/:channel')
  @HttpCode(204)
  @Described({ summary: 'Delete a channel that no monitor names', path, status: 204 })
  async remove(@Param('channel') name: string): Promise<void> {
    checkOwn(await this.#find(name));
    const user = (await this.monitors.all()).find(({ watch }) => watch.alerts?.includes(name));
    if (user) throw new ConflictException(`The monitor ${user.name} alerts this channel. Change that first.`);
    await this.alerts.removeChannel(name);
  }

  /** It goes by way of a scheduler, as a real alert does. */
  @Post('alert-channels/:channel/test')
  @HttpCode(200)
  @Described({ summary: 'Send a test alert, and say how that went', path, returns: deliverySchema })
  async test(@Param('channel') name: string): Promise<DeliveryView> {
    await this.#find(name);
    const id = `${newId(8)}-test`;
    const message = `The channel ${name} works. Nothing is wrong.`;
    const alertSeq = await this.alerts.raise(
      { id, incident: id, type: 'test', at: new Date().toISOString(), message, problems: [] },
      [name],
    );
    for (const untilMs = performance.now() + TEST_MS; performance.now() < untilMs; await delay(POLL_MS)) {
      if ((await this.alerts.delivery(alertSeq)).status !== 'pending') break;
    }
    // This leaves alone a delivery that has been settled.
    await this.alerts.settle({ alertSeq, channel: name }, 'No scheduler sent it. Is one running?');
    return deliveryView(await this.alerts.delivery(alertSeq));
  }

  async #find(name: string): Promise<ChannelSummary> {
    const channel = (await this.alerts.channels()).find((each) => each.name === name);
    if (channel === undefined) throw new NotFoundException('There is no such channel.');
    return channel;
  }

  /** Otherwise a token would let its holder make requests from inside the server's network. */
  #checkHost(channel: Channel): void {
    const host = hostOf(channel);
    if (ALWAYS_ALLOWED.includes(new URL(channel.url).origin) || this.settings.DIALTRACE_ALERT_HOSTS.includes(host))
      return;
    throw new ForbiddenException(
      `This server may not send alerts to ${host}. Its operator can add that to DIALTRACE_ALERT_HOSTS.`,
    );
  }
}

function checkOwn({ declared }: ChannelSummary): void {
  if (declared) throw new ConflictException('This channel is in the configuration file. Change it there.');
}
