import { parseParameters } from './fields.js';
import type { SipMessage } from './message.js';

export const SDP_TYPE = 'application/sdp';

/** The body, or its part in a multipart body (RFC 5621), that has this media type. */
export function bodyOfType({ headers, body }: Pick<SipMessage, 'headers' | 'body'>, type: string): string | undefined {
  const contentType = headers.get('Content-Type') ?? '';
  const [declared = ''] = contentType.toLowerCase().split(';');
  if (declared.trim() === type) return body || undefined;
  const boundary = parseParameters(contentType).get('boundary');
  if (!declared.startsWith('multipart/') || !boundary) return undefined;
  for (const part of body.split(`--${boundary}`)) {
    const headEnd = part.indexOf('\r\n\r\n');
    if (headEnd >= 0 && part.slice(0, headEnd).toLowerCase().includes(type)) return part.slice(headEnd + 4);
  }
  return undefined;
}
