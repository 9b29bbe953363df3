import { createHash, timingSafeEqual } from 'node:crypto';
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

export function isLoopback(host: string): boolean {
  return ['localhost', '::1', '[::1]'].includes(host.toLowerCase()) || (isIPv4(host) && host.startsWith('127.'));
}

const digestOf = (token: string): Buffer => createHash('sha256').update(token).digest();

/** Who may do what. It goes by the method alone, so that no new route can be left open by mistake. */
export class Access {
  readonly #tokens: { digest: Buffer; may: Caller['may'] }[];

  constructor(dialTokens: readonly string[], readTokens: readonly string[]) {
    this.#tokens = [
      ...readTokens.map((token) => ({ digest: digestOf(token), may: 'read' as const })),
      ...dialTokens.map((token) => ({ digest: digestOf(token), may: 'dial' as const })),
    ];
  }

  get needsToken(): boolean {
    return this.#tokens.length > 0;
  }

  /** A browser sends Basic credentials by itself, for any page that asks, so with those a token only reads. */
  callerOf({ authorization = '' }: IncomingHttpHeaders): Caller | undefined {
    const [, scheme = '', credentials = ''] = /^(bearer|basic) +(\S+)$/i.exec(authorization) ?? [];
    const isBasic = scheme.toLowerCase() === 'basic';
    const digest = digestOf(
      isBasic
        ? Buffer.from(credentials, 'base64')
            .toString()
            .replace(/^[^:]*:/, '')
        : credentials,
    );
    const token = this.#tokens.find((each) => timingSafeEqual(each.digest, digest));
    return token && { may: isBasic ? 'read' : token.may, id: digest.toString('base64') };
  }

  refusal(method: string, headers: IncomingHttpHeaders): Refusal | undefined {
    const onlyReads = method === 'GET' || method === 'HEAD';
    if (!onlyReads && isCrossSite(headers)) {
      return { status: 403, message: 'A page of another site may not use this server.' };
    }
    if (!this.needsToken) {
      // A page whose own name has been pointed at 127.0.0.1 still sends that name.
      if (isLoopback((headers.host ?? '').replace(/:\d+$/, ''))) return undefined;
      return { status: 403, message: 'With no token set, this server answers only to localhost and 127.0.0.1.' };
    }
    const caller = this.callerOf(headers);
    if (caller === undefined) {
      return { status: 401, message: 'The token is missing or wrong. Send one as "Authorization: Bearer TOKEN".' };
    }
    if (onlyReads || caller.may === 'dial') return undefined;
    return { status: 403, message: 'This token may only read. This takes one of DIALTRACE_DIAL_TOKENS, as a Bearer.' };
  }
}

function isCrossSite({ origin, host, 'sec-fetch-site': site }: IncomingHttpHeaders): boolean {
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  return origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === host);
}
