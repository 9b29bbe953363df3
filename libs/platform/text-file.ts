import { createReadStream } from 'node:fs';
import { codeOf, messageOf, UserError } from './user-error.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'you may not read it',
};

/** Reads a file that a user wrote, in UTF-8 or UTF-16, with any line ends, as text with `\n`. */
export async function readTextFile(path: string, maxBytes: number): Promise<string> {
  const chunks: Buffer[] = [];
  try {
    // A stream, because a pipe has no size to ask for. `end` is inclusive: one byte more than the limit.
    for await (const chunk of createReadStream(path, { end: maxBytes })) chunks.push(chunk as Buffer);
  } catch (error) {
    throw new UserError(`Cannot read ${path}: ${REASONS[codeOf(error) ?? ''] ?? messageOf(error)}.`);
  }
  const bytes = Buffer.concat(chunks);
  if (bytes.length > maxBytes) {
    throw new UserError(`${path} is over the limit of ${maxBytes / 2 ** 20} MB. Is it the right file?`);
  }
  return decodeText(bytes, path);
}

export function decodeText(bytes: Uint8Array, name: string): string {
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes).replaceAll(/\r\n?/g, '\n');
  if (text.includes('\0')) throw new UserError(`${name} is not text in UTF-8 or UTF-16. Is it the right file?`);
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const line = text.slice(0, text.indexOf('\uFFFD')).split('\n').length;
    throw new UserError(`${name}:${line}: this is not ${encoding.toUpperCase()} text. Save the file as UTF-8.`);
  }
  return text;
}

/** By the byte-order mark, or else by the zero half of a first ASCII character (YAML 1.2, section 5.2). */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  return 'utf-8';
}
