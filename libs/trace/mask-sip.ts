import { canonicalName } from '#libs/sip/messages/headers';
import { HIDDEN_KEY, type TraceSecrets } from './secrets.js';

/* Every mask is as long as what it hides, so that Content-Length stays true. The text is the message in Latin-1. */

/** They say who is calling, which a trace is read to find out. */
const PUBLIC_HEADERS = new Set([
  'p-asserted-identity',
  'p-preferred-identity',
  'remote-party-id',
  'privacy',
  'diversion',
]);
const SECRET_NAME = /token|secret|passw|key|cookie|credential|signature|authoriz|auth(?!enticat)/;
/** Their numbers are the protocol's own. Masking one that happens to equal an answer would give the answer away. */
const FRAMING_HEADERS = new Set(
  'via call-id cseq content-length expires session-expires min-se rseq rack date'.split(' '),
);
/** Anything shorter turns up by chance. */
const MIN_QUOTED_LENGTH = 4;

const HEADER = /^([^\s:]+)([ \t]*:[ \t]*)(.*(?:\r?\n[ \t].*)*)/gm;
const DIGEST_ANSWER = /\b((?:response|rspauth)\s{0,8}=\s{0,8}"?)([^\s",]+)/gi;
const URI_PASSWORD = /(sips?:[^\s:@<>;,]{1,256}:)([^\s@<>;]{1,256})(?=@)/gi;
const SDES_KEY = /(inline:)([^\s|;]+)/gi;
const OTHER_MEDIA_KEY = /^(k=\w+:|a=key-mgmt:\S+ |a=ice-pwd:)(.+)/gm;

const hide = (text: string): string => text.replaceAll(/\S/g, 'x');
const hideSecond = (_: string, kept: string, secret: string): string => kept + hide(secret);

type Known = Pick<TraceSecrets, 'headers' | 'answers'>;

/** Hides the answers and the values of the user's headers, wherever a peer quotes them. */
export function maskQuoted(text: string, { headers, answers }: Known): string {
  const values = Object.entries(headers)
    .filter(([name, value]) => !PUBLIC_HEADERS.has(canonicalName(name)) && value.length >= 2 * MIN_QUOTED_LENGTH)
    .flatMap(([, value]) => [value, Buffer.from(value).toString('latin1')]);
  const numbers = answers.flatMap((keys) => keys.split(/\D/)).filter((digits) => digits.length >= MIN_QUOTED_LENGTH);
  return values
    .reduce((rest, value) => rest.replaceAll(value, hide(value)), text)
    .replaceAll(/\d+/g, (digits) => (numbers.includes(digits) ? hide(digits) : digits));
}

function maskHeader(name: string, value: string, known: Known): string {
  if (FRAMING_HEADERS.has(name) || PUBLIC_HEADERS.has(name)) return value;
  const isDigest = name.endsWith('authentication-info') || (name.endsWith('authorization') && /^digest\s/i.test(value));
  if (isDigest) return value.replaceAll(DIGEST_ANSWER, hideSecond);
  const isOurs = Object.keys(known.headers).some((ours) => canonicalName(ours) === name);
  if (isOurs || SECRET_NAME.test(name)) return hide(value);
  return maskQuoted(value.replaceAll(URI_PASSWORD, hideSecond), known);
}

function maskBody(body: string, known: Known, hidesKey: boolean): string {
  if (/^m=/m.test(body)) return body.replaceAll(SDES_KEY, hideSecond).replaceAll(OTHER_MEDIA_KEY, hideSecond);
  if (!hidesKey) return maskQuoted(body.replaceAll(SDES_KEY, hideSecond), known);
  const key = /(Signal[ \t]{0,8}=[ \t]{0,8}|^(?=\S{1,2}\s*$))(\S+)/i;
  return body.replace(key, (_, kept: string, secret: string) => kept + HIDDEN_KEY.padEnd(secret.length));
}

/** Takes any bytes, since what cannot be parsed can still hold a secret. `hidesKey` is for an INFO with an answer's key. */
export function maskSip(bytes: Uint8Array, known: Known, hidesKey: boolean): Buffer {
  const text = Buffer.from(bytes).toString('latin1');
  const bodyAt = /\n\r?\n|$/.exec(text)!;
  const head = text.slice(0, bodyAt.index);
  const startLine = head.slice(0, head.indexOf('\n') + 1);
  const masked = head
    .slice(startLine.length)
    .replaceAll(
      HEADER,
      (_, name: string, colon: string, value: string) => name + colon + maskHeader(canonicalName(name), value, known),
    );
  const body = maskBody(text.slice(bodyAt.index + bodyAt[0].length), known, hidesKey);
  return Buffer.from(maskQuoted(startLine, known) + masked + bodyAt[0] + body, 'latin1');
}
