import { createHash } from 'node:crypto';
import { createReadStream, statSync } from 'node:fs';
import { open, readFile, rename, rm } from 'node:fs/promises';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { request, type Dispatcher } from 'undici';
import { reasonOf, SpeechError } from '../error.js';
import { proxyAwareAgent } from '../proxy.js';

/** A cache in front of the hub may fetch a large file itself before it sends any of it. */
const STALL_MS = { json: 15_000, weights: 120_000 };
const MAX_BYTES = { json: 16 * 2 ** 20, weights: 8 * 2 ** 30 };
/** Attempts in a row that bring nothing new. */
const MAX_FRUITLESS_ATTEMPTS = 3;
const RETRY_MS = 300;
const MAX_REDIRECTS = 5;
const ADVICE = 'Check the network, HF_ENDPOINT and HTTPS_PROXY, or pass --model with a folder that holds the model.';

export interface Download {
  url: URL;
  path: string;
  content: 'json' | 'weights';
  /** Without it, weights are checked against the hash that the hub gives. */
  sha256?: string | undefined;
  onBytes?: (received: number, total: number) => void;
}

export const partPathOf = (path: string): string => `${path}.part`;
const sizeOf = (path: string): number => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

/** Fetches a file, going on from where an earlier try stopped. It appears at `path` only once it is verified. */
export async function download(file: Download): Promise<void> {
  const part = partPathOf(file.path);
  const resumed = sizeOf(part) > 0;
  const hubSha256 = await fetchWithRetries(file);
  const sha256 = file.sha256 ?? hubSha256;
  if (file.content === 'weights' && sha256 === undefined)
    throw failure(file, 'the server gave no SHA-256 to check it against');
  if (file.content === 'json' ? await isJson(part) : (await sha256Of(part)) === sha256) return rename(part, file.path);
  await rm(part);
  if (resumed) return download(file);
  const fault = file.content === 'json' ? 'it is not JSON' : 'its SHA-256 is wrong';
  throw failure(file, `${fault}, so a proxy or mirror may have sent something else`);
}

async function fetchWithRetries(file: Download): Promise<string | undefined> {
  const agent = proxyAwareAgent(STALL_MS[file.content]);
  const part = partPathOf(file.path);
  let furthest = sizeOf(part);
  try {
    for (let fruitless = 1; ; fruitless++) {
      try {
        return await fetchRest(file, agent);
      } catch (error) {
        const { code = '', syscall } = error as NodeJS.ErrnoException;
        if (error instanceof SpeechError || code === 'ENOSPC' || syscall === 'open') throw error;
        const progressed = sizeOf(part) > furthest;
        if (progressed) [furthest, fruitless] = [sizeOf(part), 0];
        if (fruitless >= MAX_FRUITLESS_ATTEMPTS || (!progressed && code.endsWith('TIMEOUT')))
          throw failure(file, reasonOf(error));
        await sleep(RETRY_MS * fruitless);
      }
    }
  } finally {
    await agent.destroy();
  }
}

/** Completes the part file, and gives the SHA-256 that the hub states for it. */
async function fetchRest(file: Download, agent: Dispatcher): Promise<string | undefined> {
  const part = partPathOf(file.path);
  const held = sizeOf(part);
  const { response, sha256 } = await follow(file, agent, held > 0 ? { range: `bytes=${held}-` } : {});
  const { statusCode, headers, body } = response;
  if (statusCode !== 200 && statusCode !== 206) {
    await body.dump();
    // Nothing lies beyond what is held: the last command stopped just before it verified the file.
    if (statusCode === 416 && held > 0) return sha256;
    const reason = `the server answered ${statusCode}`;
    throw statusCode >= 500 || statusCode === 429 ? new Error(reason) : failure(file, reason);
  }

  let received = statusCode === 206 ? held : 0;
  const total = headers['content-length'] ? received + Number(headers['content-length']) : 0;
  const output = await open(part, statusCode === 206 ? 'a' : 'w');
  try {
    for await (const chunk of body as AsyncIterable<Buffer>) {
      received += chunk.length;
      if (received > MAX_BYTES[file.content]) throw failure(file, 'it is far larger than it should be');
      await output.appendFile(chunk);
      file.onBytes?.(received, total);
    }
  } finally {
    await output.close();
  }
  return sha256;
}

/** The hub states a file's hash as it redirects. The ETag of the store that it redirects to is another kind of hash. */
async function follow(
  file: Download,
  dispatcher: Dispatcher,
  range: Record<string, string>,
): Promise<{ response: Dispatcher.ResponseData; sha256: string | undefined }> {
  let url = file.url;
  let sha256: string | undefined;
  for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
    const response = await request(url, { dispatcher, headers: { 'user-agent': 'dialtrace', ...range } });
    const { location, etag, 'x-linked-etag': linked } = response.headers;
    sha256 ??= /\b[\da-f]{64}\b/.exec(String(linked ?? (hop === 0 ? etag : '')))?.[0];
    if (response.statusCode < 300 || response.statusCode >= 400 || typeof location !== 'string')
      return { response, sha256 };
    await response.body.dump();
    url = new URL(location, url);
  }
  throw failure(file, 'the server redirects without end');
}

async function sha256Of(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) hash.update(chunk);
  return hash.digest('hex');
}

async function isJson(path: string): Promise<boolean> {
  try {
    return typeof JSON.parse(await readFile(path, 'utf8')) === 'object';
  } catch {
    return false;
  }
}

function failure({ url, path }: Download, reason: string): SpeechError {
  return new SpeechError(`Cannot download the speech model's ${basename(path)} from ${url.host}: ${reason}. ${ADVICE}`);
}
