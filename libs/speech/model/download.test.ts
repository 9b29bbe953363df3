import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { createServer, request, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { ensureModel, type DownloadProgress } from '../open.js';

const weights = randomBytes(300_000);
const sha256 = createHash('sha256').update(weights).digest('hex');
const medium = { model: 'medium' };
const servers: Server[] = [];
let cache: string;
let folder: string;

beforeEach(() => {
  cache = mkdtempSync(join(tmpdir(), 'dialtrace-cache-'));
  folder = join(cache, 'dialtrace/models/whisper-medium');
  vi.stubEnv('XDG_CACHE_HOME', cache);
  for (const name of ['http_proxy', 'https_proxy', 'no_proxy']) {
    vi.stubEnv(name, undefined).stubEnv(name.toUpperCase(), undefined);
  }
});

afterEach(() => {
  vi.unstubAllEnvs();
  for (const server of servers.splice(0)) server.close().closeAllConnections();
  rmSync(cache, { recursive: true });
});

async function listen(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** Like the real hub, it redirects to a store for the weights. Returns the range asked for in each fetch of them. */
async function hub({ breakAfterBytes = Infinity, ranges = true, hash = sha256, json = '{}' } = {}) {
  const asked: (string | undefined)[] = [];
  const host = await listen(({ url = '', headers }, response) => {
    if (url.endsWith('.json')) return void response.end(json);
    if (url !== '/store')
      return void response.writeHead(302, { location: '/store', 'x-linked-etag': `"${hash}"` }).end();
    asked.push(headers.range);
    const start = ranges ? Number(/\d+/.exec(headers.range ?? '0')) : 0;
    if (start >= weights.length) return void response.writeHead(416).end();
    const rest = weights.subarray(start);
    response.writeHead(start > 0 ? 206 : 200, { 'content-length': rest.length, etag: `"${'0'.repeat(64)}"` });
    if (rest.length <= breakAfterBytes) response.end(rest);
    else response.write(rest.subarray(0, breakAfterBytes), () => setTimeout(() => response.destroy(), 100));
  });
  vi.stubEnv('HF_ENDPOINT', `http://${host}/`);
  return asked;
}

function leaveUnfinished(bytes: Uint8Array) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'model.safetensors.part'), bytes);
}

const isStored = () => readFileSync(join(folder, 'model.safetensors')).equals(weights);

test('a model is downloaded once, with progress', async () => {
  const asked = await hub();
  const progress: DownloadProgress[] = [];
  await ensureModel(medium, (step) => progress.push(step));
  await ensureModel(medium);
  expect(isStored()).toBe(true);
  expect(asked).toHaveLength(1);
  expect(progress[0]).toEqual({ model: 'medium', receivedBytes: 0, totalBytes: 0 });
  expect(progress.at(-1)).toEqual({ model: 'medium', receivedBytes: 300_000, totalBytes: 300_000 });
});

test('a connection that keeps breaking is picked up where it broke', async () => {
  await hub({ breakAfterBytes: 60_000 });
  await ensureModel(medium);
  expect(isStored()).toBe(true);
});

test('a command that was killed leaves a download, and a lock, that the next one takes over', async () => {
  const asked = await hub();
  leaveUnfinished(weights.subarray(0, 1000));
  mkdirSync(`${folder}.lock`);
  utimesSync(`${folder}.lock`, 0, 0);
  await ensureModel(medium);
  expect(asked).toEqual(['bytes=1000-']);
  expect(isStored()).toBe(true);
});

test.each([
  ['is damaged', randomBytes(1000), true],
  ['is whole', weights, true],
  ['cannot be resumed by the server', weights.subarray(0, 1000), false],
])('an unfinished download that %s still ends in the right file', async (_, bytes, ranges) => {
  await hub({ ranges });
  leaveUnfinished(bytes);
  await ensureModel(medium);
  expect(isStored()).toBe(true);
});

test('two at once share one download', async () => {
  const asked = await hub();
  await Promise.all([ensureModel(medium), ensureModel(medium)]);
  expect(asked).toHaveLength(1);
  expect(isStored()).toBe(true);
});

test("weights that differ from the pinned hash are refused, whatever the mirror's own hash says", async () => {
  await hub();
  await expect(ensureModel({ model: 'base' })).rejects.toThrow(/SHA-256 is wrong/);
  expect(existsSync(join(cache, 'dialtrace/models/whisper-base/model.safetensors'))).toBe(false);
});

test.each([
  [{ hash: 'f'.repeat(64) }, /SHA-256 is wrong/],
  [{ hash: 'none' }, /gave no SHA-256/],
  [{ json: '<html>Log in to the Wi-Fi</html>' }, /not JSON/],
])('a hub with %o is refused', async (fault, message) => {
  await hub(fault);
  await expect(ensureModel(medium)).rejects.toThrow(message);
});

test('HTTP_PROXY is used, except for the hosts in NO_PROXY', async () => {
  await hub();
  let proxied = 0;
  const proxy = await listen(({ url = '', headers }, response) => {
    proxied++;
    request(url, { headers }, (answer) => answer.pipe(response.writeHead(answer.statusCode!, answer.headers))).end();
  });
  vi.stubEnv('HTTP_PROXY', proxy).stubEnv('NO_PROXY', '127.0.0.1');
  await ensureModel({ model: 'medium.en' });
  expect(proxied).toBe(0);
  vi.stubEnv('NO_PROXY', undefined);
  await ensureModel(medium);
  expect(proxied).toBe(5);
  expect(isStored()).toBe(true);
});

test('HTTPS_PROXY is asked for a tunnel, and its refusal is reported without its password', async () => {
  const host = await listen(() => undefined);
  const tunnels: unknown[] = [];
  servers[0]!.on('connect', ({ url, headers }, socket) => {
    tunnels.push([url, headers['proxy-authorization']]);
    socket.end('HTTP/1.1 407 No\r\n\r\n');
  });
  vi.stubEnv('HTTPS_PROXY', `http://me:hunter2@${host}`).stubEnv('HF_ENDPOINT', `https://${host}`);
  const message = await ensureModel(medium).catch((error: Error) => error.message);
  expect(tunnels[0]).toEqual([host, `Basic ${btoa('me:hunter2')}`]);
  expect(message).toMatch(/407/);
  expect(message).not.toContain('hunter2');
});

test('with no network, a missing model fails with advice', async () => {
  await hub();
  servers[0]!.close();
  await expect(ensureModel()).rejects.toThrow(/Cannot download .*ECONNREFUSED.*--model/);
});

test('a mistyped size, or a folder with no model, says what would do', async () => {
  await expect(ensureModel({ model: 'bass' })).rejects.toThrow(/one of: tiny, base, small/);
  await expect(ensureModel({ model: cache })).rejects.toThrow(/has no config.json/);
});
