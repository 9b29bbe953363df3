import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { expect } from 'vitest';
import type { ServiceName } from '#libs/platform/service/environment';
import { eventually } from '../cli/command.js';
import { freePort, Process } from './process.js';
import { PostgresServer, RedisServer, S3Server } from './stores.js';

const MAIN = fileURLToPath(new URL('../../dist/apps/cli/main.js', import.meta.url));
export const DIAL_TOKEN = randomBytes(24).toString('hex');
export const READ_TOKEN = randomBytes(24).toString('hex');

/** The built command, with none of our own DIALTRACE_ variables. */
export class Dialtrace extends Process {
  constructor(args: string[], env: NodeJS.ProcessEnv, cwd?: string) {
    const inherited = Object.entries(process.env).filter(([variable]) => !/^(DIALTRACE_|FORCE_COLOR)/.test(variable));
    super(process.execPath, [MAIN, ...args], { cwd, env: { ...Object.fromEntries(inherited), ...env } });
  }
}

/** `dialtrace service NAME`, as a pod runs it. */
export class Service extends Dialtrace {
  constructor(
    readonly name: ServiceName,
    env: NodeJS.ProcessEnv,
  ) {
    super(['service', name], env);
  }

  probe(path: string) {
    return fetch(`http://127.0.0.1:${this.log.find(({ opsPort }) => opsPort)?.opsPort}${path}`);
  }

  async ready() {
    await eventually(() => expect(!this.isRunning || this.output.includes('"Ready"'), this.output).toBe(true));
    expect(this.isRunning, this.output).toBe(true);
    return this;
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

/** Real stores, and services as processes of their own, all on loopback. */
export class Cluster {
  readonly #folder = mkdtempSync(join(tmpdir(), 'dialtrace-cluster-'));
  readonly redis = new RedisServer();
  readonly postgres = new PostgresServer(join(this.#folder, 'postgres'));
  readonly s3 = new S3Server();
  /** All that were ever started. */
  readonly services: Service[] = [];
  env: Record<string, string> = {};

  get url() {
    return `http://127.0.0.1:${this.env.DIALTRACE_PORT}`;
  }

  /** The services start together, and before the stores answer. */
  async start(names: ServiceName[], env = {}) {
    await Promise.all([this.redis.start(), this.postgres.start(), this.s3.start()]);
    this.env = {
      DIALTRACE_DATABASE_URL: this.postgres.url,
      DIALTRACE_REDIS_URL: this.redis.url,
      DIALTRACE_S3_URL: this.s3.url,
      DIALTRACE_S3_ACCESS_KEY: 'test',
      DIALTRACE_S3_SECRET_KEY: 'test',
      DIALTRACE_SECRET_KEY: randomBytes(32).toString('hex'),
      DIALTRACE_OPS_PORT: '0',
      DIALTRACE_PORT: `${await freePort()}`,
      DIALTRACE_DIAL_TOKENS: DIAL_TOKEN,
      DIALTRACE_READ_TOKENS: READ_TOKEN,
      DIALTRACE_ALLOWED_TARGETS: 'ivr*@127.0.0.1:*',
      ...env,
    };
    await Promise.all(names.map((name) => this.add(name).ready()));
  }

  add(name: ServiceName, env = {}) {
    const service = new Service(name, { ...this.env, ...env });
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
