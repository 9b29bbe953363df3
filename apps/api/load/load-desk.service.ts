import {
  BadRequestException,
  ConflictException,
  ForbiddenException,
  Inject,
  Injectable,
  NotFoundException,
} from '@nestjs/common';
import { MODEST, needsOwner } from '#libs/load/ownership';
import { Schedule } from '#libs/load/profile';
import { whyOutsideHours } from '#libs/platform/load/hours';
import { LoadStore, type LoadSummary } from '#libs/platform/load/load-store';
import { Log } from '#libs/platform/log';
import { Queues } from '#libs/platform/queue/queues';
import { CrawlDesk } from '../crawl-desk.service.js';
import { checked } from '../http/described.js';
import { API_SETTINGS, type ApiSettings } from '../settings.js';
import { loadRequestSchema, type LoadView } from './schemas.js';

const SEATS_AT_ONCE = 200;

export function loadView({ id, target, name, status, phase, stoppedBy, startedAt, endedAt }: LoadSummary): LoadView {
  const times = { startedAt: startedAt.toISOString(), endedAt: endedAt?.toISOString() };
  return { id, target, name: name ?? undefined, status, phase, stoppedBy: stoppedBy ?? undefined, ...times };
}

/** Where load tests are handed in. What may be dialled is decided as for a crawl. */
@Injectable()
export class LoadDesk {
  constructor(
    @Inject(API_SETTINGS) private readonly settings: ApiSettings,
    @Inject(CrawlDesk) private readonly crawls: CrawlDesk,
    @Inject(LoadStore) private readonly loads: LoadStore,
    @Inject(Queues) private readonly queues: Queues,
    @Inject(Log) private readonly log: Log,
  ) {}

  async find(id: string): Promise<LoadView> {
    const load = await this.loads.summary(id);
    if (load === undefined) throw new NotFoundException('There is no such load test.');
    return loadView(load);
  }

  async start(body: unknown): Promise<LoadView> {
    const { profile, rules, journeys, ownsTarget, workerWaitSeconds, allowFewer, ...settings } = checked(
      loadRequestSchema,
      body,
    );
    const { spec, secrets } = this.crawls.admit(settings);
    const { target } = spec.settings;
    if (!ownsTarget && needsOwner(target, spec.phone.outboundProxy, profile)) {
      throw new BadRequestException(
        `ownsTarget: more than ${MODEST.calls} calls at once, or ${MODEST.perSecond} a second, takes your word that the target is yours to test.`,
      );
    }
    const limits = this.settings.DIALTRACE_LIMITS.of(target, spec.phone);
    const calls = Math.min(...limits.map((limit) => limit.calls));
    const perSecond = Math.min(...limits.map((limit) => limit.perSecond));
    if (profile.calls > calls || (profile.rate ?? 0) > perSecond) {
      throw new ForbiddenException(
        `This server allows that target ${calls} calls at once and ${perSecond} a second. Its operator can raise that in DIALTRACE_LIMITS.`,
      );
    }
    const closed = whyOutsideHours(spec.hours, new Schedule(profile).lengthMs);
    if (closed !== undefined) throw new ConflictException(closed);
    const limit = this.settings.DIALTRACE_MAX_CRAWLS;
    if ((await this.loads.list({ status: 'running', limit })).length === limit) {
      throw new ConflictException(
        `The server runs as many load tests as DIALTRACE_MAX_CRAWLS allows (${limit}). Try later.`,
      );
    }

    const plan = { target, profile, rules, journeys };
    const load = await this.loads.create({ plan, spec, secrets, perSecond, workerWaitSeconds, allowFewer });
    this.log.info('Load test handed in', { load, target, calls: profile.calls });
    await this.#offerSeats(load, profile.calls).catch(async (error: unknown) => {
      await this.loads.end(load, { status: 'failed', stoppedBy: 'The queue could not be reached.' });
      throw error;
    });
    return this.find(load);
  }

  async #offerSeats(load: string, count: number): Promise<void> {
    for (let first = 0; first < count; first += SEATS_AT_ONCE) {
      const length = Math.min(SEATS_AT_ONCE, count - first);
      await Promise.all(Array.from({ length }, (_, at) => this.queues.add('walk', { load, seat: first + at })));
    }
  }
}
