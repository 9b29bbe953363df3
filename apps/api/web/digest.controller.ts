import { Controller, Get, Inject, Param } from '@nestjs/common';
import type { IvrMap } from '#libs/map/format';
import { CrawlStore } from '#libs/platform/database/crawl-store';
import { DrawingStore } from '#libs/platform/database/drawing-store';
import { CrawlDesk } from '../crawl-desk.service.js';
import { Described } from '../http/described.js';
import { crawlDetail } from '../views.js';
import { type Digest, digestSchema } from './schemas.js';

@Controller('api/crawls/:crawl/digest')
export class DigestController {
  constructor(
    @Inject(CrawlDesk) private readonly desk: CrawlDesk,
    @Inject(CrawlStore) private readonly crawls: CrawlStore,
    @Inject(DrawingStore) private readonly drawings: DrawingStore,
  ) {}

  @Get()
  @Described({ summary: 'The map so far, in a few figures', path: ['crawl'], returns: digestSchema })
  async show(@Param('crawl') id: string): Promise<Digest> {
    await this.desk.find(id);
    const { name } = crawlDetail(await this.crawls.get(id)).spec;
    const drawing = await this.drawings.map(id);
    const map = drawing && (JSON.parse(drawing.map) as IvrMap);
    const count = (severity: string): number =>
      map?.findings.filter((each) => each.severity === severity && each.accepted === undefined).length ?? 0;
    return {
      name: typeof name === 'string' ? name : undefined,
      menus: map?.nodes.filter(({ kind }) => kind === 'menu').length ?? 0,
      calls: map?.cost.calls ?? 0,
      errors: count('error'),
      warnings: count('warning'),
    };
  }
}
