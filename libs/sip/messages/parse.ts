import { canonicalName, CONTROL, SipHeaders, TOKEN } from './headers.js';
import { isRequest, sequenceOf, type SipMessage } from './message.js';
import { excerpt, SipSyntaxError } from './syntax-error.js';

/** What fits in a UDP datagram; streams get the same limit. */
export const MAX_MESSAGE_BYTES = 65_535;
/** Seventy hops, each with a Via and two Record-Routes, and room to spare. */
const MAX_HEADER_LINES = 256;

export const HEAD_END = '\r\n\r\n';

/** RFC 3261 section 7. Content-Length is left out of the headers, since it belongs to the framing. */
export function parseMessage(bytes: Buffer): SipMessage {
  if (bytes.length > MAX_MESSAGE_BYTES) throw new SipSyntaxError(`The message is over ${MAX_MESSAGE_BYTES} bytes.`);
  const headEnd = bytes.indexOf(HEAD_END);
  if (headEnd < 0) throw new SipSyntaxError('The message has no empty line after its headers.');
  const { startLine, headers, bodyBytes } = parseHead(bytes.toString('utf8', 0, headEnd));
  const rest = bytes.subarray(headEnd + HEAD_END.length);
  if (bodyBytes !== undefined && bodyBytes > rest.length) {
    throw new SipSyntaxError('The body is shorter than its Content-Length.');
  }
  const message = { ...parseStartLine(startLine), headers, body: rest.toString('utf8', 0, bodyBytes) };
  checkMandatoryHeaders(message);
  return message;
}

export function parseHead(head: string): { startLine: string; headers: SipHeaders; bodyBytes: number | undefined } {
  const [startLine = '', ...lines] = head
    .trimStart()
    .replace(/\r\n[ \t]+/g, ' ')
    .split('\r\n');
  if (lines.length > MAX_HEADER_LINES) throw new SipSyntaxError(`The message has over ${MAX_HEADER_LINES} headers.`);
  const headers = new SipHeaders();
  let bodyBytes: number | undefined;
  for (const line of lines) {
    const colon = line.indexOf(':');
    if (colon < 0) throw new SipSyntaxError(`${excerpt(line)} is not a header.`);
    const name = line.slice(0, colon).trimEnd();
    const value = line.slice(colon + 1).trim();
    if (canonicalName(name) !== 'content-length') headers.add(name, value);
    else if (/^\d{1,10}$/.test(value) && (bodyBytes ?? Number(value)) === Number(value)) bodyBytes = Number(value);
    else throw new SipSyntaxError(`${excerpt(value)} is not a usable Content-Length.`);
  }
  return { startLine, headers, bodyBytes };
}

function parseStartLine(line: string): { method: string; uri: string } | { status: number; reason: string } {
  const response = /^SIP\/2\.0 ([1-6]\d\d)(?: (.*))?$/i.exec(line);
  if (response && !CONTROL.test(line)) return { status: Number(response[1]), reason: response[2] ?? '' };
  const [, method = '', uri = ''] = /^(\S+) ([!-~]+) SIP\/2\.0$/i.exec(line) ?? [];
  if (!TOKEN.test(method)) throw new SipSyntaxError(`${excerpt(line)} starts neither a request nor a response.`);
  return { method, uri };
}

function checkMandatoryHeaders(message: SipMessage): void {
  for (const name of ['Via', 'From', 'To', 'Call-ID', 'CSeq']) {
    if (!message.headers.get(name)) throw new SipSyntaxError(`The message has no ${name} header.`);
  }
  const wellFormed = /^\d{1,10}\s+\S+$/.test(message.headers.get('CSeq') ?? '');
  if (!wellFormed || (isRequest(message) && sequenceOf(message).method !== message.method)) {
    throw new SipSyntaxError('The CSeq header is not a number followed by the method.');
  }
}
