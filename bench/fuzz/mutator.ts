import { MAX_MESSAGE_BYTES } from '#libs/sip/messages/parse';

export interface Parser {
  /** The `n`th well-formed input. */
  sample(n: number): Buffer;
  /** Reads the input and does with it what a call would. False if it was refused in the proper way. */
  read(input: Buffer): boolean;
}

export function oneOf(...samples: string[]): Parser['sample'] {
  const buffers = samples.map((text) => Buffer.from(text));
  return (n) => buffers[n % buffers.length]!;
}

/** The result, or nothing if it was refused with this kind of error. */
export function unlessRefused<Result>(
  refusal: new (message: string) => Error,
  parse: () => Result,
): Result | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof refusal) return undefined;
    throw error;
  }
}

const TOKENS = [
  ...'\r\n\0\t "\\<>;,:=@?%[]/|.-'.split(''),
  ...'\r\n,\r\n\r\n,\r\n ,\u2028,é,%00,__proto__,constructor,NaN,1e999,0x10'.split(','),
  ...`0 -1 127 128 255 65535 65536 2147483648 4294967296 ${'9'.repeat(30)}`.split(' '),
].map((text) => Buffer.from(text));
const EDGE_BYTES = [0, 1, 0x7f, 0x80, 0xff];
/** Long runs find patterns that backtrack, but each costs as much as a thousand other inputs. */
const LONG_RUN_ODDS = 1000;

/** Damages inputs, the same way on every run. */
export class Mutator {
  private state = 0x2545_f491;

  mutate(sample: Buffer): Buffer {
    let bytes = sample;
    for (let edits = 1 + this.below(3); edits > 0; edits--) bytes = this.edit(bytes);
    return bytes;
  }

  private edit(bytes: Buffer): Buffer {
    // Binary formats keep their lengths and flags at the front.
    const at = this.below(this.below(4) === 0 ? Math.min(bytes.length + 1, 16) : bytes.length + 1);
    const splice = (removed: number, added: Uint8Array = Buffer.alloc(0)): Buffer =>
      Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
    const token = TOKENS[this.below(TOKENS.length)]!;
    const from = this.below(bytes.length + 1);
    if (this.below(LONG_RUN_ODDS) === 0) {
      const unit = this.below(2) === 0 ? token : Buffer.concat([token, bytes.subarray(from, from + this.below(40))]);
      return splice(0, Buffer.alloc(MAX_MESSAGE_BYTES >> this.below(7), unit).subarray(bytes.length >> this.below(2)));
    }
    switch (this.below(8)) {
      case 0:
        return splice(1, Buffer.of((bytes[at] ?? 0) ^ (1 << this.below(8))));
      case 1:
        return splice(1, Buffer.of(this.below(256)));
      case 2:
        return splice(2, Buffer.alloc(2, EDGE_BYTES[this.below(EDGE_BYTES.length)]));
      case 3:
        return splice(1 + this.below(24));
      case 4:
        return splice(0, bytes.subarray(from, from + this.below(80)));
      case 5:
        return this.below(4) === 0 ? bytes.subarray(0, at) : splice(1);
      default:
        return splice(this.below(4), token);
    }
  }

  /** Marsaglia's xorshift. */
  private below(limit: number): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return Math.floor(((this.state >>> 0) / 2 ** 32) * limit);
  }
}
