import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIPv4 } from 'node:net';

export interface Caller {
  may: 'read' | 'dial';
  /** Tells tokens apart, and does not reveal them. */
  id: string;
}

export interface Refusal {
  status: 401 | 403;
  message: string;
}

/** What a route asks of its caller. */
export type Need = Caller['may'] | 'nothing';

declare module 'fastify' {
  interface FastifyContextConfig {
    need?: Need;
  }
}

/** A browser's sign-in, in two halves. Neither reveals the token, and both end when the token is withdrawn. */
export interface Pass {
  /** For a cookie, which also goes with audio and downloads. On its own it only reads. */
  cookie: string;
  /** For a header. Only the app's own pages can hold it, whereas a cookie goes to every port of a host. */
  key: string;
}

export const PASS_COOKIE = 'dialtrace_pass';
export const KEY_HEADER = 'x-dialtrace-key';
const PASS_PATTERN = new RegExp(`(?:^|;) *${PASS_COOKIE}=((\\d{1,15})\\.[\\w-]+)`);

interface Token {
  digest: Buffer;
  may: Caller['may'];
}

export function isLoopback(host: string): boolean {
  return ['localhost', '::1', '[::1]'].includes(host.toLowerCase()) || (isIPv4(host) && host.startsWith('127.'));
}

const digestOf = (token: string): Buffer => createHash('sha256').update(token).digest();

const isSame = (one: string, other: string): boolean => timingSafeEqual(digestOf(one), digestOf(other));

function passOf({ digest }: Token, untilMs: number): Pass {
  const seal = (half: string): string => createHmac('sha256', digest).update(`${half} ${untilMs}`).digest('base64url');
  return { cookie: `${untilMs}.${seal('cookie')}`, key: seal('key') };
}

/** Who may do what. Unless a route says otherwise it goes by the method, so that none can be left open by mistake. */
export class Access {
  readonly #tokens: Token[];

  constructor(dialTokens: readonly string[], readTokens: readonly string[]) {
    this.#tokens = [
      ...readTokens.map((token) => ({ digest: digestOf(token), may: 'read' as const })),
      ...dialTokens.map((token) => ({ digest: digestOf(token), may: 'dial' as const })),
    ];
  }

  get needsToken(): boolean {
    return this.#tokens.length > 0;
  }

  /** A browser sends Basic credentials and cookies by itself, for any page that asks, so with those a token only reads. */
  callerOf(headers: IncomingHttpHeaders): Caller | undefined {
    const token = this.#bearer(headers) ?? this.#signedIn(headers) ?? this.#basic(headers);
    return token && { may: token.may, id: token.digest.toString('base64') };
  }

  /** Only for the token itself, so that no pass can be traded for a better or a longer one. */
  passFor(headers: IncomingHttpHeaders, untilMs: number): Pass | undefined {
    const token = this.#bearer(headers);
    return token && passOf(token, untilMs);
  }

  #find(text: string | undefined): Token | undefined {
    const digest = digestOf(text ?? '');
    return this.#tokens.find((each) => timingSafeEqual(each.digest, digest));
  }

  #bearer({ authorization = '' }: IncomingHttpHeaders): Token | undefined {
    return this.#find(/^bearer +(\S+)$/i.exec(authorization)?.[1]);
  }

  #basic({ authorization = '' }: IncomingHttpHeaders): Token | undefined {
    const credentials = Buffer.from(/^basic +(\S+)$/i.exec(authorization)?.[1] ?? '', 'base64').toString();
    const token = this.#find(credentials.replace(/^[^:]*:/, ''));
    return token && { ...token, may: 'read' };
  }

  #signedIn({ cookie = '', [KEY_HEADER]: key }: IncomingHttpHeaders): Token | undefined {
    const [, given = '', until] = PASS_PATTERN.exec(cookie) ?? [];
    const untilMs = Number(until);
    if (!(untilMs > Date.now())) return undefined;
    const token = this.#tokens.find((each) => isSame(passOf(each, untilMs).cookie, given));
    return token && { ...token, may: isSame(passOf(token, untilMs).key, String(key)) ? token.may : 'read' };
  }

  refusal(method: string, headers: IncomingHttpHeaders, need?: Need): Refusal | undefined {
    const onlyReads = method === 'GET' || method === 'HEAD';
    const needed = need ?? (onlyReads ? 'read' : 'dial');
    if (!onlyReads && isCrossSite(headers)) {
      return { status: 403, message: 'A page of another site may not use this server.' };
    }
    if (!this.needsToken) {
      // A page whose own name has been pointed at 127.0.0.1 still sends that name.
      if (isLoopback((headers.host ?? '').replace(/:\d+$/, ''))) return undefined;
      return { status: 403, message: 'With no token set, this server answers only to localhost and 127.0.0.1.' };
    }
    if (needed === 'nothing') return undefined;
    const caller = this.callerOf(headers);
    if (caller === undefined) {
      return { status: 401, message: 'The token is missing or wrong. Send one as "Authorization: Bearer TOKEN".' };
    }
    if (needed === 'read' || caller.may === 'dial') return undefined;
    return { status: 403, message: 'This token may only read. This takes one of DIALTRACE_DIAL_TOKENS, as a Bearer.' };
  }
}

function isCrossSite({ origin, host, 'sec-fetch-site': site }: IncomingHttpHeaders): boolean {
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  return origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === host);
}
