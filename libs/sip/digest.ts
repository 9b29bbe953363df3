import { createHash, timingSafeEqual } from 'node:crypto';
import { type Parameters, parseParameters, quote } from './messages/fields.js';
import type { HeaderFields } from './messages/headers.js';
import { randomToken, type SipRequest, type SipResponse } from './messages/message.js';

export interface Credentials {
  user: string;
  password: string;
}

type Signed = Pick<SipRequest, 'method' | 'uri' | 'body'>;

/** RFC 8760. */
const HASHES = new Map([
  ['MD5', 'md5'],
  ['SHA-256', 'sha256'],
  ['SHA-512-256', 'sha512-256'],
]);
const ANSWER_HEADERS = { 'WWW-Authenticate': 'Authorization', 'Proxy-Authenticate': 'Proxy-Authorization' };
/** A proxy, the server behind it, and a stale nonce from each. */
const MAX_CHALLENGES = 4;

function hashOf(parameters: Parameters): string | undefined {
  return HASHES.get((parameters.get('algorithm') ?? 'MD5').toUpperCase().replace(/-SESS$/, ''));
}

/** The parameters of a Digest challenge or answer, unless it uses a scheme or an algorithm that we lack. */
export function parseDigest(value: string): Parameters | undefined {
  if (!/^Digest\s/i.test(value)) return undefined;
  const parameters = parseParameters(value.slice('Digest'.length), ',');
  return parameters.has('nonce') && hashOf(parameters) ? parameters : undefined;
}

/** RFC 7616 section 3.4.1. */
export function digestResponse(fields: Parameters, credentials: Credentials, request: Signed): string {
  const field = (name: string): string => fields.get(name) ?? '';
  const hash = (...parts: string[]): string =>
    createHash(hashOf(fields) ?? 'md5')
      .update(parts.join(':'))
      .digest('hex');
  let secret = hash(credentials.user, field('realm'), credentials.password);
  if (/-sess$/i.test(field('algorithm'))) secret = hash(secret, field('nonce'), field('cnonce'));
  const subject = hash(request.method, request.uri, ...(field('qop') === 'auth-int' ? [hash(request.body)] : []));
  const protection = field('qop') ? [field('nc'), field('cnonce'), field('qop')] : [];
  return hash(secret, field('nonce'), ...protection, subject);
}

function answer(challenge: Parameters, count: number, credentials: Credentials, request: Signed): string {
  const offered = (challenge.get('qop') ?? '').split(',').map((item) => item.trim().toLowerCase());
  const qop = ['auth', 'auth-int'].find((known) => offered.includes(known));
  const fields = new Map([['username', credentials.user]]).set('uri', request.uri);
  for (const name of ['realm', 'nonce', 'opaque', 'algorithm']) {
    const value = challenge.get(name);
    if (value !== undefined) fields.set(name, value);
  }
  if (qop) fields.set('qop', qop).set('nc', count.toString(16).padStart(8, '0')).set('cnonce', randomToken());
  fields.set('response', digestResponse(fields, credentials, request));
  const bare = ['algorithm', 'qop', 'nc'];
  return `Digest ${[...fields].map(([name, value]) => `${name}=${bare.includes(name) ? value : quote(value)}`).join(', ')}`;
}

/** Answers the challenges to one request (RFC 3261 section 22), and never offers a refused password again. */
export class Authenticator {
  private readonly challenges = new Map<string, { header: string; challenge: Parameters; count: number }>();
  private rounds = 0;

  constructor(private readonly credentials: Credentials | undefined) {}

  get hasAnswered(): boolean {
    return this.rounds > 0;
  }

  /** Takes in a response, and says whether it is a challenge worth sending the request again for. */
  accept(response: SipResponse): boolean {
    if (![401, 407].includes(response.status) || !this.credentials || this.rounds >= MAX_CHALLENGES) return false;
    const fresh = new Map<string, { header: string; challenge: Parameters; count: number }>();
    for (const [name, header] of Object.entries(ANSWER_HEADERS)) {
      for (const challenge of response.headers.all(name).map(parseDigest)) {
        const key = `${header} ${challenge?.get('realm')}`;
        // The server lists its preferred algorithm first.
        if (!challenge || fresh.has(key)) continue;
        if (this.challenges.has(key) && challenge.get('stale')?.toLowerCase() !== 'true') return false;
        fresh.set(key, { header, challenge, count: 0 });
      }
    }
    if (fresh.size === 0) return false;
    for (const [key, entry] of fresh) this.challenges.set(key, entry);
    this.rounds++;
    return true;
  }

  /** Adds an answer to every challenge so far. */
  sign(request: SipRequest): SipRequest {
    if (!this.credentials) return request;
    for (const entry of this.challenges.values()) {
      request.headers.add(entry.header, answer(entry.challenge, ++entry.count, this.credentials, request));
    }
    return request;
  }
}

/** The answering side's half. The nonce is bound to the Call-ID, so an overheard answer opens no other call. */
export class Challenger {
  private readonly secret = randomToken();

  constructor(private readonly credentials: Credentials) {}

  challenge(request: SipRequest): HeaderFields {
    return {
      'WWW-Authenticate': `Digest realm="dialtrace", nonce="${this.nonce(request)}", algorithm=MD5, qop="auth"`,
    };
  }

  admits(request: SipRequest): boolean {
    const fields = parseDigest(request.headers.get('Authorization') ?? '');
    if (fields?.get('nonce') !== this.nonce(request)) return false;
    const expected = Buffer.from(
      digestResponse(fields, this.credentials, { ...request, uri: fields.get('uri') ?? '' }),
    );
    const given = Buffer.from(fields.get('response') ?? '');
    return given.length === expected.length && timingSafeEqual(given, expected);
  }

  private nonce(request: SipRequest): string {
    return createHash('sha256')
      .update(`${request.headers.get('Call-ID')} ${this.secret}`)
      .digest('hex');
  }
}
