import { isIPv6 } from 'node:net';
import { type Parameters, parseParameters } from './fields.js';
import { excerpt, SipSyntaxError } from './syntax-error.js';

/** RFC 3261 section 19.1. A password and `?headers` are dropped: neither may reach a request. */
export interface SipUri {
  scheme: 'sip' | 'sips';
  /** Still percent-encoded. */
  user: string | undefined;
  /** An IPv6 address comes without its brackets. */
  host: string;
  port: number | undefined;
  parameters: Parameters;
}

export const MAX_URI_LENGTH = 2048;
const USER = String.raw`[\w.!~*'()&=+$,;?/%#-]+`;
const HOST = String.raw`\[[\da-f:.]+\]|[\w.-]{1,253}`;
const PARAMETERS = String.raw`;[\w.!~*'()[\]/:&+$%=;-]*`;
const URI = new RegExp(
  String.raw`^(sips?):(?:(${USER})(?::[^@\s]*)?@)?(${HOST})(?::(\d{1,5}))?(${PARAMETERS})?(?:\?\S*)?$`,
  'i',
);

export function tryParseUri(text: string): SipUri | undefined {
  const match = text.length <= MAX_URI_LENGTH ? URI.exec(text) : null;
  if (!match) return undefined;
  const [, scheme = '', user, bracketed = '', portText, parameters = ''] = match;
  const host = bracketed.replace(/[[\]]/g, '').toLowerCase();
  const port = portText === undefined ? undefined : Number(portText);
  if (bracketed.startsWith('[') && !isIPv6(host)) return undefined;
  if (port !== undefined && (port < 1 || port > 65535)) return undefined;
  return { scheme: scheme.length === 4 ? 'sips' : 'sip', user, host, port, parameters: parseParameters(parameters) };
}

export function parseUri(text: string): SipUri {
  const uri = tryParseUri(text);
  if (!uri) throw new SipSyntaxError(`${excerpt(text)} is not a SIP URI. Write it like sip:5000@pbx.example.com:5060.`);
  return uri;
}

/** Of a URI in any scheme. A user part may hold a question mark, so the headers begin at the first one after it. */
export function withoutHeaders(uri: string): string {
  const start = uri.indexOf('?', uri.indexOf('@') + 1);
  return start < 0 ? uri : uri.slice(0, start);
}

export function formatHostPort(host: string, port?: number): string {
  return (host.includes(':') ? `[${host}]` : host) + (port === undefined ? '' : `:${port}`);
}

export function formatUri(uri: SipUri): string {
  const user = uri.user === undefined ? '' : `${uri.user.replaceAll('#', '%23')}@`;
  const parameters = [...uri.parameters].map(([name, value]) => (value ? `;${name}=${value}` : `;${name}`));
  return `${uri.scheme}:${user}${formatHostPort(uri.host, uri.port)}${parameters.join('')}`;
}

export function encodeUser(user: string): string {
  return user.replace(/[^\w.!~*'()+-]+/g, (run) => Buffer.from(run).toString('hex').replace(/../g, '%$&'));
}

/** Unlike decodeURIComponent, this takes any input. */
export function decodeUser(user: string): string {
  return user.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}
