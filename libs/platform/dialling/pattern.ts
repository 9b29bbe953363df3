import { isIPv6 } from 'node:net';
import { decodeUser, type SipUri } from '#libs/sip/messages/uri';

const MAX_PATTERN_LENGTH = 400;
const PATTERN =
  /^(?:sips?:)?(?:(?<user>[\w.!~'()+%#-]*\*?)@)?(?<host>\*|(?:\*\.)?[\w.-]{1,253}|\[[\da-f:.]+\])(?::(?<port>\*|\d{1,5}))?$/i;
/** What the `*` after a prefix stands for. Nothing else, since a PBX may read `;`, `@` or `*` as "and then dial". */
const REST_OF_NUMBER = /^[\w.-]*$/;
const USUAL_PORTS = new Set([undefined, 5060, 5061]);

/** `USER@HOST:PORT`. A user may end in `*`, a host may be `*` or begin with `*.`, and a port may be `*`. */
export interface Pattern {
  /** Still percent-encoded, so that `%2A` is the star key. */
  user: string | undefined;
  host: string;
  port: number | '*' | undefined;
}

export function parsePattern(text: string): Pattern | undefined {
  const { user, host, port } = (text.length <= MAX_PATTERN_LENGTH && PATTERN.exec(text)?.groups) || {};
  if (host === undefined || user === '' || (host.startsWith('[') && !isIPv6(host.slice(1, -1)))) return undefined;
  if (Number(port) < 1 || Number(port) > 65535) return undefined;
  return {
    user,
    host: plainHost(host.replaceAll(/[[\]]/g, '')),
    port: port === '*' || port === undefined ? port : Number(port),
  };
}

/** `PBX.example.com.` is `pbx.example.com`. */
export function plainHost(host: string): string {
  return host.toLowerCase().replace(/\.$/, '');
}

export function matchesHost(pattern: Pattern, host: string): boolean {
  if (pattern.host.startsWith('*')) return plainHost(host).endsWith(pattern.host.slice(1));
  return plainHost(host) === pattern.host;
}

export function matchesUser({ user: wanted = '*' }: Pattern, encoded: string | undefined): boolean {
  if (wanted === '*') return true;
  const user = decodeUser(encoded ?? '');
  if (!wanted.endsWith('*')) return user === decodeUser(wanted);
  const prefix = decodeUser(wanted.slice(0, -1));
  return user.startsWith(prefix) && REST_OF_NUMBER.test(user.slice(prefix.length));
}

export function matches(pattern: Pattern, { user, host, port }: SipUri): boolean {
  const portFits =
    pattern.port === undefined ? USUAL_PORTS.has(port) : pattern.port === '*' || pattern.port === (port ?? 5060);
  return portFits && matchesHost(pattern, host) && matchesUser(pattern, user);
}

/** The entries of a variable: parted by commas, spaces or lines. */
export function entriesOf(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}
