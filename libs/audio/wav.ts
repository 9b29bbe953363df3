import { decodeALaw, decodeMuLaw, encodeMuLaw } from './g711.js';
import { resample } from './resample.js';
import { FULL_SCALE, SAMPLE_RATE_HZ, toSample } from './samples.js';

const PCM = 1;
const FLOAT = 3;
const A_LAW = 6;
const MU_LAW = 7;
const EXTENSIBLE = 0xfffe;
const MOST_BYTES = 256 * 2 ** 20;
const MOST_CHANNELS = 8;
const LOWEST_RATE_HZ = 4000;
const HIGHEST_RATE_HZ = 384_000;
const ADVICE = 'Convert it first, for example with: sox IN -r 8000 -c 1 -b 16 OUT.wav';

export class WavError extends Error {
  override name = 'WavError';

  constructor(problem: string) {
    super(`${problem} ${ADVICE}`);
  }
}

interface Format {
  tag: number;
  channels: number;
  rateHz: number;
  bits: number;
}

/** A mono 8 kHz WAV file. Mu-law halves its size and loses nothing of a PCMU call. */
export function encodeWav(samples: Int16Array, encoding: 'pcm16' | 'mulaw' = 'pcm16'): Uint8Array {
  const width = encoding === 'pcm16' ? 2 : 1;
  // Any format but PCM has a longer "fmt " chunk, and a "fact" chunk.
  const headerBytes = encoding === 'pcm16' ? 44 : 58;
  const dataBytes = samples.length * width;
  const bytes = new Uint8Array(headerBytes + dataBytes + (dataBytes % 2));
  const file = Buffer.from(bytes.buffer);
  file.write('RIFF', 0);
  file.writeUInt32LE(file.length - 8, 4);
  file.write('WAVEfmt ', 8);
  file.writeUInt32LE(encoding === 'pcm16' ? 16 : 18, 16);
  file.writeUInt16LE(encoding === 'pcm16' ? PCM : MU_LAW, 20);
  file.writeUInt16LE(1, 22);
  file.writeUInt32LE(SAMPLE_RATE_HZ, 24);
  file.writeUInt32LE(SAMPLE_RATE_HZ * width, 28);
  file.writeUInt16LE(width, 32);
  file.writeUInt16LE(8 * width, 34);
  file.write('data', headerBytes - 8);
  file.writeUInt32LE(dataBytes, headerBytes - 4);
  if (encoding === 'pcm16') {
    samples.forEach((sample, i) => file.writeInt16LE(sample, headerBytes + 2 * i));
  } else {
    file.write('fact', 38);
    file.writeUInt32LE(4, 42);
    file.writeUInt32LE(samples.length, 46);
    encodeMuLaw(samples, bytes.subarray(headerBytes));
  }
  return bytes;
}

/** Reads integer PCM, float, mu-law or A-law of up to 256 MiB and 8 channels, as mono at 8 kHz. Throws WavError. */
export function decodeWav(bytes: Uint8Array): Int16Array {
  if (bytes.length > MOST_BYTES) throw new WavError(`The audio file is over ${MOST_BYTES / 2 ** 20} MiB.`);
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (file.toString('latin1', 0, 4) !== 'RIFF' || file.toString('latin1', 8, 12) !== 'WAVE') {
    throw new WavError('This is not a WAV file: it does not start with a RIFF WAVE header.');
  }
  const format = readFormat(chunk(file, 'fmt '));
  const data = chunk(file, 'data');
  const read = sampleReader(format, data);
  const { channels, bits } = format;
  const mono = new Int16Array(Math.floor(data.length / ((channels * bits) / 8)));
  for (let i = 0; i < mono.length; i++) {
    let sum = 0;
    for (let channel = 0; channel < channels; channel++) sum += read(i * channels + channel);
    mono[i] = toSample(sum / channels);
  }
  return resample(mono, format.rateHz, SAMPLE_RATE_HZ);
}

/** A size that runs past the end is cut to fit: programs that write to a pipe cannot go back and correct it. */
function chunk(file: Buffer, name: string): Buffer {
  for (let at = 12; at + 8 <= file.length;) {
    const size = file.readUInt32LE(at + 4);
    if (file.toString('latin1', at, at + 4) === name) return file.subarray(at + 8, at + 8 + size);
    at += 8 + size + (size % 2);
  }
  throw new WavError(`The WAV file has no "${name.trim()}" chunk; it may have been cut short.`);
}

function readFormat(header: Buffer): Format {
  if (header.length < 16) throw new WavError('The WAV file\'s "fmt" chunk is too short; the file is damaged.');
  const declared = header.readUInt16LE(0);
  const tag = declared === EXTENSIBLE && header.length >= 26 ? header.readUInt16LE(24) : declared;
  const channels = header.readUInt16LE(2);
  const rateHz = header.readUInt32LE(4);
  if (channels < 1 || channels > MOST_CHANNELS) {
    throw new WavError(`The WAV file has ${channels} channels; 1 to ${MOST_CHANNELS} can be read.`);
  }
  if (rateHz < LOWEST_RATE_HZ || rateHz > HIGHEST_RATE_HZ) {
    throw new WavError(`The WAV file's rate is ${rateHz} Hz; ${LOWEST_RATE_HZ} to ${HIGHEST_RATE_HZ} Hz can be read.`);
  }
  return { tag, channels, rateHz, bits: header.readUInt16LE(14) };
}

function sampleReader({ tag, bits }: Format, data: Buffer): (index: number) => number {
  if (tag === PCM && bits === 8) return (i) => (data[i]! - 128) * 256;
  if (tag === PCM && (bits === 16 || bits === 24 || bits === 32)) {
    const width = bits / 8;
    return (i) => data.readIntLE(i * width, width) / 2 ** (bits - 16);
  }
  if (tag === FLOAT && bits === 32) return (i) => data.readFloatLE(i * 4) * FULL_SCALE;
  if (tag === FLOAT && bits === 64) return (i) => data.readDoubleLE(i * 8) * FULL_SCALE;
  if ((tag === MU_LAW || tag === A_LAW) && bits === 8) {
    const samples = tag === MU_LAW ? decodeMuLaw(data) : decodeALaw(data);
    return (i) => samples[i]!;
  }
  throw new WavError(`The WAV file's encoding (format ${tag}, ${bits} bits) is not PCM, float, mu-law or A-law.`);
}
