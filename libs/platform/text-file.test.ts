import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { decodeText, readTextFile } from './text-file.js';
import { UserError } from './user-error.js';

const folder = mkdtempSync(join(tmpdir(), 'dialtrace-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

const utf16 = (text) => Buffer.from(text, 'utf16le');

it.each([
  ['UTF-8', Buffer.from('a: é\nb\n')],
  ['UTF-8 with a mark', Buffer.from('\ufeffa: é\nb\n')],
  ['Windows line ends', Buffer.from('a: é\r\nb\r\n')],
  ['old Mac line ends', Buffer.from('a: é\rb\r')],
  ['UTF-16', utf16('\ufeffa: é\r\nb\r\n')],
  ['UTF-16, big end first', utf16('\ufeffa: é\nb\n').swap16()],
  ['UTF-16 with no mark', utf16('a: é\nb\n')],
])('reads a file saved with %s', (_, bytes) => {
  expect(decodeText(bytes, 'f')).toBe('a: é\nb\n');
});

it('names the line of a file in a legacy code page', () => {
  expect(() => decodeText(Buffer.from('a\nnuméro\n', 'latin1'), 'f')).toThrow('f:2: this is not UTF-8');
});

it('says why a file cannot be read', async () => {
  writeFileSync(join(folder, 'big'), 'x'.repeat(11));
  await expect(readTextFile(join(folder, 'big'), 10)).rejects.toThrow('over the limit');
  await expect(readTextFile(join(folder, 'big'), 11)).resolves.toHaveLength(11);
  await expect(readTextFile(join(folder, 'none'), 10)).rejects.toThrow('no such file');
  await expect(readTextFile(folder, 10)).rejects.toThrow('it is a folder');
});

it('makes clean text or a clear error of any bytes', () => {
  const property = fc.property(fc.uint8Array(), (bytes) => {
    try {
      return !decodeText(bytes, 'f').includes('\r');
    } catch (error) {
      return error instanceof UserError;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
