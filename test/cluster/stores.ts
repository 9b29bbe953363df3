import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import pg from 'pg';
import { serverAccount } from '#libs/platform/embedded/account';
import { discardBinaries, usableBinaries } from '#libs/platform/embedded/binaries';
import { ClusterFolder, DATABASE_USER } from '#libs/platform/embedded/cluster-folder';
import { pythonWith } from './installs.js';
import { freePort, Process } from './process.js';

const START_MS = 60_000;
const MOTO = ['moto[s3]==5.2.1', 'flask>=3,<4', 'flask-cors>=6,<7'];

export class RedisServer {
  #process: Process | undefined;
  #port = 0;

  constructor(private readonly settings = ['--save', '']) {}

  get url() {
    const at = this.settings.indexOf('--requirepass');
    return `redis://${at < 0 ? '' : `:${this.settings[at + 1]}@`}127.0.0.1:${this.#port}`;
  }

  /** Always empty. */
  async start() {
    this.#port ||= await freePort();
    this.#process = new Process('redis-server', [...this.settings, '--bind', '127.0.0.1', '--port', `${this.#port}`]);
  }

  async stop() {
    await this.#process?.end();
  }
}

/** The bundled binaries, run as any other PostgreSQL server would be. */
export class PostgresServer {
  readonly #folder: ClusterFolder;
  readonly #binaries = usableBinaries(serverAccount());
  #server: ReturnType<ClusterFolder['startServer']> | undefined;
  #port = 0;

  constructor(
    path: string,
    private readonly database = 'postgres',
  ) {
    this.#folder = new ClusterFolder(path, serverAccount());
  }

  get password() {
    return this.#folder.password;
  }

  get url() {
    return `postgresql://${DATABASE_USER}:${this.password}@127.0.0.1:${this.#port}/${this.database}`;
  }

  /** As PostgreSQL's image does on its first start. */
  async createDatabase() {
    for (const deadline = Date.now() + START_MS; ; await delay(100)) {
      const client = new pg.Client(new URL('/postgres', this.url).href).on('error', () => undefined);
      try {
        await client.connect();
        await client.query(`CREATE DATABASE ${this.database}`);
        return;
      } catch (error) {
        if (Date.now() > deadline) throw error;
      } finally {
        await client.end();
      }
    }
  }

  async start() {
    if (!this.#folder.initialised) await this.#folder.initialise(this.#binaries);
    this.#port ||= await freePort();
    this.#server = this.#folder.startServer(this.#binaries, this.#port);
  }

  /** A "fast" shutdown, which cuts every connection. */
  async stop() {
    const server = this.#server;
    this.#server = undefined;
    if (server?.kill('SIGINT')) await once(server, 'exit');
  }

  async remove() {
    await this.stop();
    discardBinaries(this.#binaries);
  }
}

/** moto, behind a relay that can be cut: it keeps its objects in memory, so it must not itself be stopped. */
export class S3Server {
  #moto: Process | undefined;
  #motoPort = 0;
  #isAway = false;
  readonly #sockets = new Set<Socket>();
  readonly #relay = createServer((client) => {
    if (this.#isAway) return void client.destroy();
    const server = connect(this.#motoPort, '127.0.0.1');
    for (const [from, to] of [
      [client, server],
      [server, client],
    ] as const) {
      this.#sockets.add(from);
      from.on('error', () => to.destroy()).on('close', () => this.#sockets.delete(from));
      from.pipe(to);
    }
  });

  get url() {
    return `http://127.0.0.1:${(this.#relay.address() as AddressInfo).port}`;
  }

  async start() {
    const [program = '', ...args] = await motoCommand();
    this.#motoPort = await freePort();
    this.#moto = new Process(program, [...args, '-H', '127.0.0.1', '-p', `${this.#motoPort}`]);
    await once(this.#relay.listen(0, '127.0.0.1'), 'listening');
  }

  takeAway() {
    this.#isAway = true;
    for (const socket of this.#sockets) socket.destroy();
  }

  bringBack() {
    this.#isAway = false;
  }

  async stop() {
    this.takeAway();
    this.#relay.close();
    await this.#moto?.end();
  }
}

/** The moto on PATH, or else one that is installed into the user's cache on first use. */
async function motoCommand() {
  const onPath = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, 'moto_server'));
  return onPath.some(existsSync) ? ['moto_server'] : [await pythonWith('moto', MOTO), '-m', 'moto.server'];
}
