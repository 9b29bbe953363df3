import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { Controller, Get, Headers, HttpException, Inject, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { CallRecords } from '#libs/platform/database/call-records';
import { DrawingStore } from '#libs/platform/database/drawing-store';
import { Log } from '#libs/platform/log';
import { CrawlDesk } from './crawl-desk.service.js';
import { Described } from './http/described.js';
import { crawlView, isOver } from './views.js';

const POLL_MS = 400;
/** Proxies close a connection that is silent for a minute, and clients take one for dead sooner. */
const KEEP_ALIVE_MS = 10_000;
const EVENTS_A_READ = 500;
/** Each is a few queries a second. */
const MAX_WATCHERS = 200;

/** Live events come from the database, so a client can go on from any API process, at any point. */
@Controller('api/crawls/:crawl/events')
export class EventsController {
  #watchers = 0;

  constructor(
    @Inject(CrawlDesk) private readonly desk: CrawlDesk,
    @Inject(CallRecords) private readonly records: CallRecords,
    @Inject(DrawingStore) private readonly drawings: DrawingStore,
    @Inject(Log) private readonly log: Log,
  ) {}

  @Get()
  @Described({
    summary: 'Watch a crawl: `call` and `map` events, then `end`',
    path: ['crawl'],
    returns: 'text/event-stream',
  })
  async watch(
    @Param('crawl') crawl: string,
    @Headers('last-event-id') lastId: string | undefined,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    await this.desk.find(crawl);
    if (this.#watchers >= MAX_WATCHERS) throw new HttpException('Too many are watching. Try again later.', 429);
    // The second is for nginx, which would otherwise hold the events back.
    reply.type('text/event-stream').header('x-accel-buffering', 'no');
    const events = this.#events(crawl, /^\d{1,9}$/.test(lastId ?? '') ? Number(lastId) : 0, () => reply.raw.destroyed);
    await reply.send(reply.request.method === 'HEAD' ? '' : Readable.from(events, { objectMode: false }));
  }

  /** It reads no further than its client does, so a slow one costs no memory. */
  async *#events(id: string, afterSeq: number, isGone: () => boolean): AsyncGenerator<string, void, void> {
    let [seq, drawnFrom, keptAliveMs] = [afterSeq, -1, -Infinity];
    this.#watchers++;
    try {
      for (; !isGone(); await delay(POLL_MS)) {
        if (performance.now() - keptAliveMs > KEEP_ALIVE_MS) {
          keptAliveMs = performance.now();
          yield ':\n\n';
        }
        const crawl = await this.desk.find(id);
        while (seq < crawl.factCount) {
          const events = await this.records.events(id, ['dial', 'end'], seq, EVENTS_A_READ);
          for (const { seq: at, ...event } of events)
            yield `event: call\nid: ${at}\ndata: ${JSON.stringify(event)}\n\n`;
          seq = Math.max(events.at(-1)?.seq ?? 0, events.length < EVENTS_A_READ ? crawl.factCount : 0);
        }
        const drawing = await this.drawings.map(id, isOver(crawl) ? -1 : drawnFrom);
        if (drawing) yield `event: map\ndata: ${drawing.map}\n\n`;
        drawnFrom = drawing?.facts ?? drawnFrom;
        if (isOver(crawl)) return yield `event: end\ndata: ${JSON.stringify(crawlView(crawl))}\n\n`;
      }
    } catch (error) {
      // With no `end`, the client connects again.
      this.log.outage('Cannot read the events of a crawl', error, { crawl: id });
    } finally {
      this.#watchers--;
    }
  }
}
