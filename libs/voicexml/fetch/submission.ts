import { randomUUID } from 'node:crypto';
import type { Audio } from '../device.js';

/** The variables of a `<submit>`, `<subdialog>` or `<data>`. */
export interface Submission {
  method: 'GET' | 'POST';
  multipart: boolean;
  fields: [name: string, value: string | Audio][];
}

export interface Body {
  type: string;
  bytes: Uint8Array;
}

const EXTENSIONS: Record<string, string> = { 'audio/basic': 'au', 'audio/mpeg': 'mp3' };

export function withQuery(url: URL, { fields }: Submission): URL {
  const result = new URL(url);
  if (fields.length > 0) result.search = [url.search.slice(1), urlEncoded(fields)].filter(Boolean).join('&');
  return result;
}

export function bodyOf({ fields, multipart }: Submission): Body {
  if (!multipart) return { type: 'application/x-www-form-urlencoded', bytes: Buffer.from(urlEncoded(fields)) };
  const boundary = `dialtrace-${randomUUID()}`;
  const parts = fields.flatMap(([name, value]) => {
    const quoted = name.replaceAll(/["\r\n]/g, encodeURIComponent);
    const head = `--${boundary}\r\nContent-Disposition: form-data; name="${quoted}"`;
    if (typeof value === 'string') return [Buffer.from(`${head}\r\n\r\n${value}\r\n`)];
    const type = value.mediaType ?? 'audio/x-wav';
    const file = `${head}; filename="${quoted}.${EXTENSIONS[type] ?? 'wav'}"\r\nContent-Type: ${type}\r\n\r\n`;
    return [Buffer.from(file), value.bytes, Buffer.from('\r\n')];
  });
  const bytes = Buffer.concat([...parts, Buffer.from(`--${boundary}--\r\n`)]);
  return { type: `multipart/form-data; boundary=${boundary}`, bytes };
}

function urlEncoded(fields: Submission['fields']): string {
  const escaped = (text: string): string => new URLSearchParams({ '': text }).toString().slice(1);
  const escapedBytes = ({ bytes }: Audio): string => Buffer.from(bytes).toString('hex').replaceAll(/../g, '%$&');
  return fields
    .map(([name, value]) => `${escaped(name)}=${typeof value === 'string' ? escaped(value) : escapedBytes(value)}`)
    .join('&');
}
