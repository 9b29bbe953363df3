import { randomUUID } from 'node:crypto';
import {
  BadRequestException,
  ConflictException,
  ForbiddenException,
  Inject,
  Injectable,
  NotFoundException,
} from '@nestjs/common';
import { isEmergencyTarget } from '#libs/line/phone/target';
import { describeHours, withinHours } from '#libs/platform/crawl/hours';
import { type CrawlSpec, crawlSpecSchema } from '#libs/platform/crawl/spec';
import {
  CANCELLED,
  CrawlStore,
  type CrawlSummary,
  type Secrets,
  type StoredCrawl,
  whyNotResumable,
} from '#libs/platform/database/crawl-store';
import { FactStore, newFact } from '#libs/platform/database/fact-store';
import { Log } from '#libs/platform/log';
import { Queues } from '#libs/platform/queue/queues';
import { messageOf } from '#libs/platform/user-error';
import { parseMap } from '#libs/report/parse-map';
import { formatUri, tryParseUri } from '#libs/sip/messages/uri';
import { checked } from './http/described.js';
import { crawlRequestSchema } from './schemas.js';
import { API_SETTINGS, type ApiSettings } from './settings.js';

/** Where crawls are handed in and called off. All that may lead to a call is checked here. */
@Injectable()
export class CrawlDesk {
  constructor(
    @Inject(API_SETTINGS) private readonly settings: ApiSettings,
    @Inject(CrawlStore) private readonly crawls: CrawlStore,
    @Inject(FactStore) private readonly facts: FactStore,
    @Inject(Queues) private readonly queues: Queues,
    @Inject(Log) private readonly log: Log,
  ) {}

  async find(id: string): Promise<CrawlSummary> {
    const crawl = /^[\w-]{1,64}$/.test(id) ? await this.crawls.summary(id) : undefined;
    if (crawl === undefined) throw new NotFoundException('There is no such crawl.');
    return crawl;
  }

  async start(body: unknown): Promise<StoredCrawl> {
    const { spec, secrets } = this.#read(body, { answers: {} });
    await this.#checkRoom();
    return this.#announce(await this.crawls.create(spec.settings.target, spec, secrets, true));
  }

  /** The settings replace those that it had. Its secrets stay, under any that are given. */
  async resume(id: string, body: unknown): Promise<StoredCrawl> {
    const crawl = await this.find(id);
    const { spec, secrets } = this.#read(body, await this.crawls.secrets(id));
    if (spec.settings.target !== crawl.target) throw new BadRequestException('target: a crawl keeps its target.');
    // Or any dial token could have the stored secrets sent to another of the allowed servers.
    const { phone } = crawlSpecSchema.parse((await this.crawls.get(id)).settings);
    if (spec.phone.host !== phone.host || spec.phone.outboundProxy !== phone.outboundProxy) {
      throw new BadRequestException('sip: a crawl keeps its host and outboundProxy. Start a new crawl to change them.');
    }
    await this.#checkRoom();
    const release = await this.crawls.claim(id);
    try {
      const obstacle = whyNotResumable(await this.find(id));
      if (obstacle !== undefined) throw new ConflictException(obstacle);
      // First, or a scheduler would find the crawl running and still stopped.
      await this.facts.append(id, newFact({ type: 'resume', id: randomUUID() }));
      return this.#announce(await this.crawls.reopen(id, spec, secrets, true));
    } finally {
      await release();
    }
  }

  /** Workers hang up as they read the fact. It needs no queue and no scheduler. */
  async cancel(id: string): Promise<CrawlSummary> {
    if ((await this.find(id)).status === 'running') {
      await this.facts.append(id, newFact({ type: 'stop', id: randomUUID(), reason: CANCELLED }));
      this.log.info('Crawl cancelled', { crawl: id });
    }
    return this.find(id);
  }

  /** Checks the settings of any other job that places calls. */
  admit(body: unknown, earlier: Secrets = { answers: {} }): { spec: CrawlSpec; secrets: Secrets } {
    return this.#read(body, earlier);
  }

  #announce(crawl: StoredCrawl): StoredCrawl {
    this.log.info('Crawl handed in', { crawl: crawl.id, target: crawl.target });
    this.queues.nudge('plan', { crawl: crawl.id });
    return crawl;
  }

  async #checkRoom(): Promise<void> {
    const most = this.settings.DIALTRACE_MAX_CRAWLS;
    if ((await this.crawls.unconcluded()).length < most) return;
    throw new ConflictException(`The server runs as many crawls as DIALTRACE_MAX_CRAWLS allows (${most}). Try later.`);
  }

  #read(body: unknown, earlier: Secrets): { spec: CrawlSpec; secrets: Secrets } {
    const { name, answers, hours, languages, sip, ...settings } = checked(crawlRequestSchema, body);
    const { password = earlier.password, headers, ...phone } = sip;
    const target = plainTarget(settings.target);
    const objection = this.settings.DIALTRACE_ALLOWED_TARGETS.objection(target, phone);
    if (objection !== undefined) throw new ForbiddenException(objection);
    if (hours && !withinHours(hours, new Date())) {
      throw new ConflictException(`No call was placed: it is outside the allowed hours (${describeHours(hours)}).`);
    }
    if (settings.baseline) checkBaseline(settings.baseline);

    const secrets = {
      answers: { ...earlier.answers, ...answers },
      password,
      headers: { ...earlier.headers, ...headers },
    };
    // A walk that waits for a channel keeps its work from the calls that are up.
    const limits = this.settings.DIALTRACE_LIMITS.of(target, phone).map(({ calls }) => calls);
    const concurrency = Math.min(settings.concurrency, ...limits);
    const settled = { ...settings, target, concurrency, answerNames: Object.keys(secrets.answers) };
    return { spec: crawlSpecSchema.parse({ name, settings: settled, phone, hours, languages }), secrets };
  }
}

function plainTarget(target: string): string {
  const uri = tryParseUri(target);
  if (uri === undefined) throw new BadRequestException('target: expected a SIP URI such as sip:5000@pbx.example.com.');
  if (/^sips?:[^@:]*:[^@]*@/i.test(target)) {
    throw new BadRequestException('target: it holds a password. Give that as sip.password.');
  }
  if (isEmergencyTarget(target)) {
    throw new ForbiddenException('The target could be an emergency number, and dialtrace never dials one.');
  }
  return target.includes('?') ? formatUri(uri) : target;
}

function checkBaseline(baseline: object): void {
  try {
    parseMap(JSON.stringify(baseline), 'baseline');
  } catch (error) {
    throw new BadRequestException(messageOf(error));
  }
}
