import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { expect } from 'vitest';
import type { ServiceName } from '#libs/platform/service/environment';
import { composeLaunch } from './compose-file.js';
import { Container, type Launch, MAIN, type Places } from './container.js';
import { freePort, Process } from './process.js';
import { PostgresServer, RedisServer, S3Server } from './stores.js';

const secret = () => randomBytes(32).toString('hex');
export const DIAL_TOKEN = secret();
export const READ_TOKEN = secret();

/** The built command, with none of our own DIALTRACE_ variables. */
export class Dialtrace extends Process {
  constructor(args: string[], env: NodeJS.ProcessEnv, cwd?: string) {
    const inherited = Object.entries(process.env).filter(([variable]) => !/^(DIALTRACE_|FORCE_COLOR)/.test(variable));
    super(process.execPath, [MAIN, ...args], { cwd, env: { ...Object.fromEntries(inherited), ...env } });
  }
}

/** One of the five services, in its container. */
export class Service extends Container {
  constructor(
    readonly name: ServiceName,
    launch: Launch,
    places: Places,
    added: object,
  ) {
    super(launch, places, added);
  }

  get opsPort(): number {
    return this.log.find(({ opsPort }) => opsPort)?.opsPort;
  }

  probe(path: string) {
    return fetch(`http://127.0.0.1:${this.opsPort}${path}`);
  }

  ready() {
    return this.says('"Ready"');
  }

  /** The sum of a metric over its labels. */
  async metric(name: string) {
    const lines = (await (await this.probe('/metrics')).text()).split('\n');
    const samples = lines.filter((line) => line.split(/[ {]/)[0] === name);
    return samples.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
  }

  /** The calls of a crawl of which it logged this. */
  calls(message: 'Call begins' | 'Call over', crawl: string): string[] {
    return this.log.filter((line) => line.msg === message && line.crawl === crawl).map(({ call }) => call);
  }
}

/** Real stores, and services as processes of their own, all on loopback. By default, as docker-compose.yml starts them. */
export class Cluster {
  readonly #folder = mkdtempSync(join(tmpdir(), 'dialtrace-cluster-'));
  readonly postgres = new PostgresServer(join(this.#folder, 'postgres'), 'dialtrace');
  readonly dotEnv: Record<string, string> = {
    POSTGRES_PASSWORD: this.postgres.password,
    REDIS_PASSWORD: secret(),
    DIALTRACE_S3_ACCESS_KEY: secret(),
    DIALTRACE_S3_SECRET_KEY: secret(),
    DIALTRACE_SECRET_KEY: secret(),
    DIALTRACE_DRACHTIO_SECRET: secret(),
    DIALTRACE_DIAL_TOKENS: DIAL_TOKEN,
    DIALTRACE_READ_TOKENS: READ_TOKEN,
    DIALTRACE_ALLOWED_TARGETS: 'ivr*@127.0.0.1:*',
    DIALTRACE_DRACHTIO: '',
  };
  readonly redis = new RedisServer(composeLaunch('redis', this.dotEnv).args.slice(1));
  readonly s3 = new S3Server();
  /** All that were ever started. */
  readonly services: Service[] = [];
  readonly places: Places = {};
  #added = {};

  constructor(
    private readonly launchOf: (name: ServiceName, dotEnv: Record<string, string>) => Launch = composeLaunch,
  ) {}

  get url() {
    return `http://127.0.0.1:${this.places[8080]}`;
  }

  /**
   * The services start together, and before the stores answer.
   * @param added Variables for every service, over those of the deployment file.
   */
  async start(names: ServiceName[], added = {}) {
    await Promise.all([this.redis.start(), this.postgres.start(), 's3:8333' in this.places || this.s3.start()]);
    this.places['postgres:5432'] = new URL(this.postgres.url).host;
    this.places['redis:6379'] = new URL(this.redis.url).host;
    this.places['s3:8333'] ??= new URL(this.s3.url).host;
    // A restarted api comes back on it.
    this.places[8080] = `${await freePort()}`;
    this.#added = added;
    await Promise.all([this.postgres.createDatabase(), ...names.map((name) => this.add(name).ready())]);
  }

  add(name: ServiceName, added = {}) {
    const service = new Service(name, this.launchOf(name, this.dotEnv), this.places, { ...this.#added, ...added });
    this.services.push(service);
    return service;
  }

  running(name: ServiceName) {
    return this.services.filter((service) => service.name === name && service.isRunning);
  }

  /** With a body it is a POST. */
  request(path: string, body?: object, headers = {}) {
    const post = body && { method: 'POST', body: JSON.stringify(body) };
    const all = { authorization: `Bearer ${DIAL_TOKEN}`, 'content-type': 'application/json', ...headers };
    return fetch(`${this.url}${path}`, { ...post, headers: all });
  }

  async json(path: string, body?: object): Promise<any> {
    const response = await this.request(path, body);
    expect(response.ok, await response.clone().text()).toBe(true);
    return response.json();
  }

  /** Waits for a crawl to end. */
  async ended(crawl: string) {
    const events = await (await this.request(`/api/crawls/${crawl}/events`)).text();
    return JSON.parse(/^event: end\ndata: (.*)$/m.exec(events)![1]!);
  }

  async query(sql: string, values: unknown[] = []) {
    const client = new pg.Client(this.postgres.url).on('error', () => undefined);
    await client.connect();
    try {
      return (await client.query(sql, values)).rows;
    } finally {
      await client.end();
    }
  }

  async stop() {
    await Promise.all(this.services.map((service) => service.end()));
    await Promise.all([this.redis.stop(), this.postgres.remove(), this.s3.stop()]);
    rmSync(this.#folder, { recursive: true });
  }
}
