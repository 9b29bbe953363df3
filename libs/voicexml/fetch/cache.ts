import type { GrammarResource } from '../grammar.js';
import { Recent } from '../recent.js';
import type { Reply } from './transport.js';

/** While its bytes stay the same, a URI gives the same object, so what is made from it can be kept by its identity. */
export type Resource = Readonly<GrammarResource>;

export interface Stored {
  resource: Resource;
  /** Headers that ask whether it has changed. Undefined if it was meant for one caller. */
  validators: Record<string, string> | undefined;
  storedMs: number;
  lifetimeMs: number;
}

const CAPACITY_BYTES = 64 * 2 ** 20;
/** What an entry costs beside its bytes. */
const ENTRY_BYTES = 2048;
/** Without a stated lifetime, a static file is fresh for a tenth of its age (RFC 9111, section 4.2.2), up to this. */
const MAX_GUESSED_LIFETIME_MS = 60_000;

/** A shared HTTP cache for all the calls to one application. */
export class ResourceCache {
  private readonly entries = new Recent<Stored>(CAPACITY_BYTES);

  get(uri: string): Stored | undefined {
    return this.entries.get(uri);
  }

  /** `personal`: the request had a body or cookies, so only the server's word makes the reply fit for other calls. */
  store(uri: string, reply: Reply, personal: boolean): Resource {
    const fresh = resourceOf(uri, reply);
    const known = this.entries.get(uri)?.resource;
    const resource = known && isSame(known, fresh) ? known : fresh;
    const control = headerOf(reply, 'cache-control') ?? '';
    const varies = (headerOf(reply, 'vary') ?? '').replaceAll(/accept-encoding|user-agent|origin|[\s,]/gi, '') !== '';
    const shared = !/no-store|private/i.test(control) && !varies && !reply.headers['set-cookie'];
    const stored = {
      resource,
      validators: shared ? validatorsOf(reply) : undefined,
      storedMs: Date.now(),
      lifetimeMs: shared ? lifetimeOf(reply, control, !personal && !uri.includes('?')) : 0,
    };
    this.entries.set(uri, stored, resource.bytes.length + uri.length + ENTRY_BYTES);
    return resource;
  }
}

export function headerOf(reply: Reply, name: string): string | undefined {
  const value = reply.headers[name];
  return Array.isArray(value) ? value.join(', ') : value;
}

function resourceOf(uri: string, reply: Reply): Resource {
  const type = headerOf(reply, 'content-type') ?? '';
  const mediaType = type.split(';')[0]!.trim().toLowerCase() || undefined;
  return { uri, bytes: reply.bytes, mediaType, charset: /charset="?([\w.:-]+)/i.exec(type)?.[1] };
}

function isSame(a: Resource, b: Resource): boolean {
  return a.mediaType === b.mediaType && a.charset === b.charset && Buffer.compare(a.bytes, b.bytes) === 0;
}

function validatorsOf(reply: Reply): Record<string, string> {
  const etag = headerOf(reply, 'etag');
  const modified = headerOf(reply, 'last-modified');
  if (etag) return { 'if-none-match': etag };
  // A page that is made on request may give the present second as its date, and change again within it.
  return modified && Date.now() - Date.parse(modified) > 2000 ? { 'if-modified-since': modified } : {};
}

function lifetimeOf(reply: Reply, control: string, mayGuess: boolean): number {
  const dateOf = (name: string): number => Date.parse(headerOf(reply, name) ?? '');
  if (/no-cache/i.test(control + (headerOf(reply, 'pragma') ?? ''))) return 0;
  const seconds = /s-maxage=(\d+)/i.exec(control)?.[1] ?? /max-age=(\d+)/i.exec(control)?.[1];
  if (seconds) return (Number(seconds) - (Number(headerOf(reply, 'age')) || 0)) * 1000;
  const nowMs = dateOf('date') || Date.now();
  if (reply.headers.expires) return dateOf('expires') - nowMs || 0;
  return mayGuess ? Math.min((nowMs - dateOf('last-modified')) / 10 || 0, MAX_GUESSED_LIFETIME_MS) : 0;
}
