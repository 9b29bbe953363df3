import { randomBytes } from 'node:crypto';
import { parseVia, tagOf } from './fields.js';
import { type HeaderFields, SipHeaders, TOKEN } from './headers.js';
import { excerpt, SipSyntaxError } from './syntax-error.js';

export interface SipRequest {
  method: string;
  uri: string;
  headers: SipHeaders;
  body: string;
}

export interface SipResponse {
  status: number;
  reason: string;
  headers: SipHeaders;
  body: string;
}

export type SipMessage = SipRequest | SipResponse;

/** What the sender of a message chooses; the stack adds the rest. A body needs a Content-Type among the headers. */
export interface Content {
  headers?: HeaderFields;
  body?: string;
}

const REASONS: Record<number, string> = {
  100: 'Trying',
  180: 'Ringing',
  183: 'Session Progress',
  200: 'OK',
  202: 'Accepted',
  400: 'Bad Request',
  401: 'Unauthorized',
  403: 'Forbidden',
  404: 'Not Found',
  405: 'Method Not Allowed',
  408: 'Request Timeout',
  420: 'Bad Extension',
  480: 'Temporarily Unavailable',
  481: 'Call Does Not Exist',
  486: 'Busy Here',
  487: 'Request Terminated',
  488: 'Not Acceptable Here',
  491: 'Request Pending',
  500: 'Server Internal Error',
  503: 'Service Unavailable',
  603: 'Decline',
};

export function reasonFor(status: number): string {
  return REASONS[status] ?? (status < 300 ? 'OK' : 'Refused');
}

/** Stands in for a response that never came (RFC 3261 section 8.1.3.1). */
export function localResponse(status: number): SipResponse {
  return { status, reason: reasonFor(status), headers: new SipHeaders(), body: '' };
}

export function isRequest(message: SipMessage): message is SipRequest {
  return 'method' in message;
}

/** For tags, branches, Call-IDs and nonces. */
export function randomToken(): string {
  return randomBytes(10).toString('hex');
}

export function sequenceOf(message: SipMessage): { number: number; method: string } {
  const [number, method = ''] = (message.headers.get('CSeq') ?? '').split(/\s+/);
  return { number: Number(number), method };
}

export function topVia(message: SipMessage): ReturnType<typeof parseVia> {
  return parseVia(message.headers.list('Via')[0] ?? '');
}

/** RFC 3261 section 8.2.6. */
export function responseTo(request: SipRequest, status: number, content: Content = {}, tag?: string): SipResponse {
  const to = request.headers.get('To') ?? '';
  const headers = new SipHeaders()
    .copy(request.headers, 'Via', 'From')
    .add('To', tagOf(to) || status === 100 ? to : `${to};tag=${tag ?? randomToken()}`)
    .copy(request.headers, 'Call-ID', 'CSeq');
  if (request.method === 'INVITE' && status > 100 && status < 300) headers.copy(request.headers, 'Record-Route');
  return { status, reason: reasonFor(status), headers: headers.addAll(content.headers), body: content.body ?? '' };
}

export function serialise(message: SipMessage): Buffer {
  if (isRequest(message) && !(TOKEN.test(message.method) && /^[!-~]+$/.test(message.uri))) {
    throw new SipSyntaxError(`${excerpt(`${message.method} ${message.uri}`)} is not a request line.`);
  }
  const lines = [
    isRequest(message) ? `${message.method} ${message.uri} SIP/2.0` : `SIP/2.0 ${message.status} ${message.reason}`,
    ...message.headers.entries().map(([name, value]) => `${name}: ${value}`),
    `Content-Length: ${Buffer.byteLength(message.body)}`,
  ];
  return Buffer.from(`${lines.join('\r\n')}\r\n\r\n${message.body}`);
}
