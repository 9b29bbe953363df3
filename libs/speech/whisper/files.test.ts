import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { z } from 'zod';
import { SpeechError } from '../error.js';
import { readConfig, readJson } from './config.js';
import { Safetensors } from './safetensors.js';

const folder = mkdtempSync(join(tmpdir(), 'dialtrace-files-'));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(name: string, content: Uint8Array | string) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

function checkpoint(entry: unknown, data: ArrayBuffer) {
  const header = Buffer.from(JSON.stringify({ 'model.x': entry }));
  return Buffer.concat([Buffer.from(BigUint64Array.of(BigInt(header.length)).buffer), header, Buffer.from(data)]);
}

function tensorIn(bytes: Uint8Array) {
  const file = new Safetensors(saved('model.safetensors', bytes));
  try {
    return [...file.read('x')];
  } finally {
    file.close();
  }
}

test.each([
  ['F32', Float32Array.of(1, -2.5, 0, 2 ** -24)],
  ['F16', Uint16Array.of(0x3c00, 0xc100, 0, 1)],
  ['BF16', Uint16Array.of(0x3f80, 0xc020, 0, 0x3380)],
])('%s weights are read', (dtype, { buffer }) => {
  const bytes = checkpoint({ dtype, shape: [2, 2], data_offsets: [0, buffer.byteLength] }, buffer);
  expect(tensorIn(bytes)).toEqual([1, -2.5, 0, 2 ** -24]);
  expect(() => tensorIn(bytes.subarray(0, -1))).toThrow(/cut short/);
});

test('garbage in place of weights or settings is refused with an explanation', () => {
  const entry = fc.record({ dtype: fc.string(), shape: fc.array(fc.nat()), data_offsets: fc.array(fc.integer()) });
  const weights = fc.oneof(
    fc.uint8Array(),
    fc.oneof(entry, fc.jsonValue()).map((value) => checkpoint(value, new ArrayBuffer(8))),
  );
  const property = fc.property(weights, fc.oneof(fc.json(), fc.uint8Array()), (bytes, settings) => {
    expect(() => tensorIn(bytes)).toThrow(SpeechError);
    saved('config.json', settings);
    expect(() => readConfig(folder)).toThrow(SpeechError);
  });
  fc.assert(property, { seed: 1 });
});

test('settings saved with a byte order mark, or as UTF-16, are read', () => {
  const text = '\ufeff{\r\n"a": 1}';
  for (const bytes of [Buffer.from(text), Buffer.from(text, 'utf16le'), Buffer.from(text, 'utf16le').swap16()]) {
    expect(readJson(saved('saved.json', bytes), z.unknown())).toEqual({ a: 1 });
  }
});
