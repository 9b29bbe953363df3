import { CookieJar } from 'tough-cookie';
import { brokenLink, ThrownEvent } from '../event.js';
import type { Access } from './access.js';
import { headerOf, type Resource, type ResourceCache } from './cache.js';
import { bodyOf, withQuery, type Body, type Submission } from './submission.js';
import type { Reply, Transport } from './transport.js';

const MAX_REDIRECTS = 10;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

/** What the calls to one application share. */
export interface Web {
  access: Access;
  cache: ResourceCache;
  transport: Transport;
}

export interface FetchOptions {
  /** The document that asks. */
  from: string | undefined;
  timeoutMs: number;
  maxBytes: number;
  maxAgeMs?: number;
  maxStaleMs?: number;
  submission?: Submission;
}

export interface Fetched {
  resource: Resource;
  /** The URI without the variables that were submitted, which may be secret. */
  name: string;
}

/** The fetches of one call, with its own cookies. Every failure is a ThrownEvent. */
export class Fetcher {
  private cookies: CookieJar | undefined;

  constructor(
    private readonly web: Web,
    private readonly signal: AbortSignal | undefined,
  ) {}

  async fetch(target: URL, options: FetchOptions): Promise<Fetched> {
    const { submission } = options;
    const deadlineMs = performance.now() + options.timeoutMs;
    let url = submission?.method === 'GET' && target.protocol !== 'file:' ? withQuery(target, submission) : target;
    let body = submission?.method === 'POST' && target.protocol !== 'file:' ? bodyOf(submission) : undefined;
    let from = options.from;
    for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
      const refusal = await this.web.access.refusal(url, from);
      if (refusal) {
        throw new ThrownEvent('error.badfetch', `${shown(url)} was not fetched: ${refusal}`, {
          fault: 'refused-fetch',
        });
      }
      const answer = await this.ask(url, body, options, deadlineMs);
      if ('uri' in answer)
        return { resource: answer, name: hop === 0 ? nameOf(target) : redirectedName(url, submission) };
      const location = headerOf(answer, 'location');
      if (!REDIRECTS.has(answer.status) || location === undefined || !URL.canParse(location, url.href)) {
        throw brokenLink(`${shown(url)} answered HTTP ${answer.status}`, `error.badfetch.http.${answer.status}`);
      }
      if (answer.status < 307) body = undefined;
      from = url.href;
      url = new URL(location, url);
    }
    throw brokenLink(`${shown(target)} redirects more than ${MAX_REDIRECTS} times`);
  }

  /** Gives the resource, or the reply that came instead. */
  private async ask(
    url: URL,
    body: Body | undefined,
    options: FetchOptions,
    deadlineMs: number,
  ): Promise<Resource | Reply> {
    const uri = nameOf(url);
    const { cache } = this.web;
    const stored = body ? undefined : cache.get(uri);
    if (stored?.validators && stored.lifetimeMs > 0 && !options.submission) {
      const limitMs = Math.min(options.maxAgeMs ?? Infinity, stored.lifetimeMs + (options.maxStaleMs ?? 0));
      if (Date.now() - stored.storedMs < limitMs) return stored.resource;
    }
    const cookie = url.protocol === 'file:' ? '' : this.cookies?.getCookieStringSync(uri);
    const headers = {
      'user-agent': 'dialtrace (VoiceXML 2.1)',
      accept: '*/*',
      ...stored?.validators,
      ...credentialsOf(url),
      ...(cookie ? { cookie } : {}),
      ...(body ? { 'content-type': body.type } : {}),
    };
    const reply = await this.send(url, headers, body, options, deadlineMs);
    for (const line of [reply.headers['set-cookie'] ?? []].flat()) {
      (this.cookies ??= new CookieJar(undefined, { looseMode: true })).setCookieSync(line, uri, { ignoreError: true });
    }
    if (reply.status === 304 && stored) {
      stored.storedMs = Date.now();
      return stored.resource;
    }
    if (reply.status < 200 || reply.status > 299) return reply;
    if (!body) return cache.store(uri, reply, Boolean(cookie));
    // Kept only so that the same page is not parsed twice.
    return cache.store(uri, { ...reply, headers: { ...reply.headers, 'cache-control': 'no-store' } }, true);
  }

  private async send(
    url: URL,
    headers: Record<string, string>,
    body: Body | undefined,
    { maxBytes, timeoutMs }: FetchOptions,
    deadlineMs: number,
  ): Promise<Reply> {
    const stop = new AbortController();
    const abort = (): void => stop.abort();
    const timer = setTimeout(abort, Math.max(0, deadlineMs - performance.now()));
    this.signal?.addEventListener('abort', abort);
    try {
      this.signal?.throwIfAborted();
      const method = body ? 'POST' : 'GET';
      return await this.web.transport({ url, method, headers, body: body?.bytes, maxBytes, signal: stop.signal });
    } catch (error) {
      this.signal?.throwIfAborted();
      const { message, code } = error as NodeJS.ErrnoException;
      const reason = stop.signal.aborted ? `no answer came in ${timeoutMs} ms` : message || code;
      throw brokenLink(`${shown(url)} could not be fetched: ${reason}`);
    } finally {
      clearTimeout(timer);
      this.signal?.removeEventListener('abort', abort);
    }
  }
}

/** A URI without its fragment or password. A file has no query either. */
export function nameOf(url: URL): string {
  const name = new URL(url);
  name.hash = name.username = name.password = '';
  if (name.protocol === 'file:') name.search = '';
  return name.href;
}

/** For messages. A query may hold what the caller keyed in. */
export function shown(url: URL | string): string {
  return nameOf(new URL(url)).split('?')[0]!;
}

function redirectedName(url: URL, submission: Submission | undefined): string {
  const name = new URL(url);
  for (const [field] of submission?.fields ?? []) if (name.searchParams.has(field)) name.searchParams.delete(field);
  return nameOf(name);
}

function credentialsOf({ username, password }: URL): Record<string, string> {
  if (!username) return {};
  return { authorization: `Basic ${Buffer.from(unescape(`${username}:${password}`), 'latin1').toString('base64')}` };
}
