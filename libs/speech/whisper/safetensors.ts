import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { z } from 'zod';
import { reasonOf, SpeechError } from '../error.js';

/** The largest Whisper's header is 150 kB. */
const MAX_HEADER_BYTES = 4 * 2 ** 20;
const BYTES_PER_VALUE: Record<string, number> = { F32: 4, F16: 2, BF16: 2 };

const size = z.int().nonnegative();
const entrySchema = z.object({ dtype: z.string(), shape: z.array(size), data_offsets: z.tuple([size, size]) });
type Entry = z.infer<typeof entrySchema>;

/** Reads tensors, or parts of them, from a safetensors file as 32-bit floats. */
export class Safetensors {
  private readonly file: number;
  private readonly fileBytes: number;
  private readonly dataStart: number;
  private readonly header: Map<string, unknown>;

  constructor(private readonly path: string) {
    this.file = openSync(path, 'r');
    try {
      this.fileBytes = fstatSync(this.file).size;
      const headerBytes = Number(this.bytes(0, 8).readBigUInt64LE());
      if (headerBytes > MAX_HEADER_BYTES) throw new Error('it has no safetensors header');
      const header = z.record(z.string(), z.unknown()).parse(JSON.parse(this.bytes(8, headerBytes).toString()));
      this.header = new Map(Object.entries(header).map(([name, entry]) => [name.replace(/^model\./, ''), entry]));
      this.dataStart = 8 + headerBytes;
    } catch (error) {
      this.close();
      throw this.unusable(reasonOf(error));
    }
  }

  has(name: string): boolean {
    return this.header.has(name);
  }

  shape(name: string): number[] {
    return this.entry(name).shape;
  }

  read(name: string, first = 0, count = valuesIn(this.shape(name)) - first): Float32Array {
    const { dtype, data_offsets: offsets } = this.entry(name);
    const width = BYTES_PER_VALUE[dtype]!;
    const { buffer } = this.bytes(this.dataStart + offsets[0] + first * width, count * width);
    if (dtype === 'F32') return new Float32Array(buffer);
    const halves = new Uint16Array(buffer);
    if (dtype === 'BF16') return new Float32Array(new Uint32Array(halves).map((half) => half << 16).buffer);
    return new Float32Array(halves).map(fromHalf);
  }

  close(): void {
    closeSync(this.file);
  }

  private entry(name: string): Entry {
    const entry = entrySchema.safeParse(this.header.get(name)).data;
    if (!entry) throw this.unusable(`it has no tensor ${name}`);
    const width = BYTES_PER_VALUE[entry.dtype];
    if (typeof width !== 'number') throw this.unusable(`${name} is ${entry.dtype}, and not F32, F16 or BF16`);
    const [start, end] = entry.data_offsets;
    if (end - start !== valuesIn(entry.shape) * width) throw this.unusable(`${name} does not fit its shape`);
    if (this.dataStart + end > this.fileBytes) throw this.unusable('it is cut short');
    return entry;
  }

  private bytes(position: number, length: number): Buffer {
    const bytes = Buffer.from(new ArrayBuffer(length));
    if (readSync(this.file, bytes, 0, length, position) < length) throw new Error('it is cut short');
    return bytes;
  }

  private unusable(reason: string): SpeechError {
    return new SpeechError(
      `Cannot use ${this.path}: ${reason}. Is it an unfinished download, a Git LFS pointer, or not a Whisper model?`,
    );
  }
}

function valuesIn(shape: readonly number[]): number {
  return shape.reduce((product, length) => product * length, 1);
}

const HALF_STEPS = Float32Array.from({ length: 32 }, (_, exponent) => 2 ** (Math.max(exponent, 1) - 25));

/** IEEE 754 binary16. Weights are finite, so infinities get no case of their own. */
function fromHalf(bits: number): number {
  const exponent = (bits >> 10) & 0x1f;
  const magnitude = ((bits & 0x3ff) + (exponent === 0 ? 0 : 0x400)) * HALF_STEPS[exponent]!;
  return bits & 0x8000 ? -magnitude : magnitude;
}
