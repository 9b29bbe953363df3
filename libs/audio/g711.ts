/** ITU-T G.711, by table in both directions. Every function can fill an array of the caller's, to spare the heap. */

const MU_BIAS = 0x84;
const MU_LOUDEST = 32635;
const A_TOGGLED_BITS = 0x55;

function muLawOf(sample: number): number {
  const biased = Math.min(Math.abs(sample), MU_LOUDEST) + MU_BIAS;
  const chord = 24 - Math.clz32(biased);
  return ~((sample < 0 ? 0x80 : 0) | (chord << 4) | ((biased >> (chord + 3)) & 0x0f)) & 0xff;
}

function sampleOfMuLaw(byte: number): number {
  const code = ~byte & 0xff;
  const size = ((((code & 0x0f) << 3) + MU_BIAS) << ((code >> 4) & 7)) - MU_BIAS;
  return code & 0x80 ? -size : size;
}

function aLawOf(sample: number): number {
  const size = sample < 0 ? ~sample : sample;
  const chord = Math.max(0, 24 - Math.clz32(size));
  const step = (size >> (Math.max(chord, 1) + 3)) & 0x0f;
  return ((sample < 0 ? 0 : 0x80) | (chord << 4) | step) ^ A_TOGGLED_BITS;
}

function sampleOfALaw(byte: number): number {
  const code = byte ^ A_TOGGLED_BITS;
  const chord = (code >> 4) & 7;
  const middle = ((code & 0x0f) << 4) + 8;
  const size = chord === 0 ? middle : (middle + 0x100) << (chord - 1);
  return code & 0x80 ? size : -size;
}

/** Indexed by a sample's top 14 bits, which is all that either law looks at. */
function encodingTable(codeOf: (sample: number) => number): Uint8Array {
  return Uint8Array.from({ length: 1 << 14 }, (_, index) => codeOf((index << 18) >> 16));
}

const TO_MU_LAW = encodingTable(muLawOf);
const TO_A_LAW = encodingTable(aLawOf);
const FROM_MU_LAW = Int16Array.from({ length: 256 }, (_, byte) => sampleOfMuLaw(byte));
const FROM_A_LAW = Int16Array.from({ length: 256 }, (_, byte) => sampleOfALaw(byte));

function checkRoom(output: ArrayLike<number>, needed: number): void {
  if (output.length < needed) throw new RangeError(`The output holds ${output.length} samples; ${needed} are needed.`);
}

function encode(table: Uint8Array, samples: Int16Array, output: Uint8Array): Uint8Array {
  checkRoom(output, samples.length);
  for (let i = 0; i < samples.length; i++) output[i] = table[(samples[i]! >> 2) & 0x3fff]!;
  return output;
}

function decode(table: Int16Array, bytes: Uint8Array, output: Int16Array): Int16Array {
  checkRoom(output, bytes.length);
  for (let i = 0; i < bytes.length; i++) output[i] = table[bytes[i]!]!;
  return output;
}

export function encodeMuLaw(samples: Int16Array, output: Uint8Array = new Uint8Array(samples.length)): Uint8Array {
  return encode(TO_MU_LAW, samples, output);
}

export function decodeMuLaw(bytes: Uint8Array, output: Int16Array = new Int16Array(bytes.length)): Int16Array {
  return decode(FROM_MU_LAW, bytes, output);
}

export function encodeALaw(samples: Int16Array, output: Uint8Array = new Uint8Array(samples.length)): Uint8Array {
  return encode(TO_A_LAW, samples, output);
}

export function decodeALaw(bytes: Uint8Array, output: Int16Array = new Int16Array(bytes.length)): Int16Array {
  return decode(FROM_A_LAW, bytes, output);
}
