import { open, stat } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { request as httpRequest } from 'undici';

export interface Request {
  url: URL;
  method: 'GET' | 'POST';
  /** Names are in lower case, here and in the reply. */
  headers: Record<string, string>;
  body?: Uint8Array;
  maxBytes: number;
  signal: AbortSignal;
}

export interface Reply {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  bytes: Uint8Array;
}

/** Makes one request, which has been allowed, and follows no redirect. It rejects with an error that names the cause. */
export type Transport = (request: Request) => Promise<Reply>;

export const systemTransport: Transport = (request) =>
  request.url.protocol === 'file:' ? fromDisk(request) : fromServer(request);

const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'you may not read it',
};

async function fromServer({ url, method, headers, body, maxBytes, signal }: Request): Promise<Reply> {
  const reply = await httpRequest(url, { method, headers, body, signal });
  return { status: reply.statusCode, headers: reply.headers, bytes: await drain(reply.body, maxBytes) };
}

/** A file gets an entity tag as from a server, so that an unchanged one is not read twice. */
async function fromDisk({ url, headers, maxBytes }: Request): Promise<Reply> {
  const path = fileURLToPath(url);
  try {
    const found = await stat(path);
    if (!found.isFile()) throw new Error('it is not a file');
    const etag = `${found.ino}-${found.size}-${found.ctimeMs}`;
    if (headers['if-none-match'] === etag) return { status: 304, headers: { etag }, bytes: new Uint8Array() };
    return { status: 200, headers: { etag }, bytes: await drain((await open(path)).createReadStream(), maxBytes) };
  } catch (error) {
    const reason = FILE_FAULTS[(error as NodeJS.ErrnoException).code ?? ''];
    throw reason ? new Error(reason) : error;
  }
}

async function drain(stream: AsyncIterable<Buffer>, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > maxBytes) throw new Error(`it is over the limit of ${maxBytes / 2 ** 20} MB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
