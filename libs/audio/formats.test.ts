import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeALaw, decodeMuLaw, encodeALaw, encodeMuLaw } from './g711.js';
import { meanSquare } from './holes.js';
import { estimateMos } from './mos.js';
import { resample } from './resample.js';
import { decodeWav, encodeWav, WavError } from './wav.js';

const SEEDED = { seed: 1, numRuns: 200 };
const sine = (hz, rateHz, length = rateHz / 4) =>
  Int16Array.from({ length }, (_, i) => Math.round(10000 * Math.sin((2 * Math.PI * hz * i) / rateHz)));
const innerDb = (samples) => 10 * Math.log10(meanSquare(samples, 200, samples.length - 200) / (10000 ** 2 / 2));

function wav({ tag = 1, channels = 1, rateHz = 8000, bits = 16, extensible = false }, data, before = Buffer.alloc(0)) {
  const format = Buffer.alloc(extensible ? 40 : 16);
  format.writeUInt16LE(extensible ? 0xfffe : tag, 0);
  format.writeUInt16LE(channels, 2);
  format.writeUInt32LE(rateHz, 4);
  format.writeUInt16LE(bits, 14);
  if (extensible) format.writeUInt16LE(tag, 24);
  const head = (name, size) => Buffer.concat([Buffer.from(name), Buffer.from(Uint32Array.of(size).buffer)]);
  const body = Buffer.from(data.buffer);
  return Buffer.concat([
    head('RIFF', 0),
    Buffer.from('WAVE'),
    before,
    head('fmt ', format.length),
    format,
    head('data', body.length),
    body,
  ]);
}

describe('G.711', () => {
  it("uses the standard's codes for silence and full scale", () => {
    const samples = Int16Array.of(0, 32767, -32768);
    expect([...encodeMuLaw(samples)]).toEqual([0xff, 0x80, 0x00]);
    expect([...encodeALaw(samples)]).toEqual([0xd5, 0xaa, 0x2a]);
    expect([...decodeMuLaw(Uint8Array.of(0xff, 0x80, 0x00))]).toEqual([0, 32124, -32124]);
    expect([...decodeALaw(Uint8Array.of(0xd5, 0xaa, 0x2a))]).toEqual([8, 32256, -32256]);
  });

  it.each([
    ['mu-law', encodeMuLaw, decodeMuLaw],
    ['A-law', encodeALaw, decodeALaw],
  ])('%s keeps every sample within a step, and loses nothing a second time', (_, encode, decode) => {
    const all = Int16Array.from({ length: 65536 }, (_, i) => i - 32768);
    const once = decode(encode(all));
    expect(all.every((sample, i) => Math.abs(once[i] - sample) <= 12 + Math.abs(sample) / 30)).toBe(true);
    expect(decode(encode(once)).every((sample, i) => sample === once[i])).toBe(true);
  });

  it('fills an array of the caller, and refuses one that is too small', () => {
    const output = new Uint8Array(2);
    expect(encodeMuLaw(new Int16Array(2), output)).toBe(output);
    expect(() => encodeMuLaw(new Int16Array(3), output)).toThrow('3 are needed');
  });
});

describe('resampling', () => {
  it.each([16000, 22050, 44100])('from %i Hz keeps the telephone band and folds nothing into it', (rateHz) => {
    expect(Math.abs(innerDb(resample(sine(3300, rateHz), rateHz, 8000)))).toBeLessThan(0.3);
    expect(innerDb(resample(sine(4300, rateHz), rateHz, 8000))).toBeLessThan(-60);
  });

  it('up to 16 kHz gives the same wave', () => {
    const wanted = sine(1000, 16000);
    const error = resample(sine(1000, 8000), 8000, 16000).map((sample, i) => sample - wanted[i]);
    expect(innerDb(error)).toBeLessThan(-60);
  });

  it('refuses a rate that is no rate', () => {
    expect(() => resample(new Int16Array(1), NaN, 8000)).toThrow('NaN Hz is not supported');
  });
});

describe('a WAV file', () => {
  it('reads back as it was written', () => {
    const property = fc.property(fc.int16Array(), (samples) => {
      expect(decodeWav(encodeWav(samples))).toEqual(samples);
      expect(decodeWav(encodeWav(samples, 'mulaw'))).toEqual(decodeMuLaw(encodeMuLaw(samples)));
    });
    fc.assert(property, SEEDED);
  });

  it.each([
    ['8 bits', { bits: 8 }, Uint8Array.of(192, 64), [16384, -16384]],
    ['24 bits, extensible', { bits: 24, extensible: true }, Uint8Array.of(0, 0, 0x40, 0, 0, 0xc0), [16384, -16384]],
    ['32 bits', { bits: 32 }, Int32Array.of(2 ** 30), [16384]],
    ['floats over full scale', { tag: 3, bits: 32 }, Float32Array.of(0.5, 2), [16384, 32767]],
    ['A-law', { tag: 6, bits: 8 }, Uint8Array.of(0xaa), [32256]],
    ['stereo', { channels: 2 }, Int16Array.of(100, 300), [200]],
  ])('is read with %s', (_, format, data, samples) => {
    expect([...decodeWav(wav(format, data))]).toEqual(samples);
  });

  it('is brought to 8 kHz, past a chunk of odd size', () => {
    const samples = decodeWav(wav({ rateHz: 48000 }, sine(500, 48000), Buffer.from('LIST\x01\0\0\0x\0', 'latin1')));
    expect(samples).toHaveLength(2000);
    expect(innerDb(samples)).toBeCloseTo(0, 1);
  });

  it.each([
    [Buffer.from('ID3 is how an MP3 starts'), 'not a WAV file'],
    [encodeWav(new Int16Array(9)).subarray(0, 38), 'no "data" chunk'],
    [wav({ tag: 49, bits: 0 }, new Uint8Array(65)), 'format 49'],
    [wav({ channels: 0 }, new Uint8Array(2)), '0 channels'],
    [wav({ rateHz: 1 }, new Uint8Array(2)), '1 Hz'],
  ])('that cannot be read says why (%#)', (bytes, message) => {
    expect(() => decodeWav(bytes)).toThrow(message);
  });

  it('that is damaged anywhere is read or refused, never a crash', () => {
    const damage = fc.array(fc.tuple(fc.nat(70), fc.nat(255)), { maxLength: 5 });
    const property = fc.property(damage, fc.nat(150), (changes, length) => {
      const bytes = encodeWav(sine(500, 8000, 40));
      for (const [at, value] of changes) bytes[at] = value;
      try {
        return decodeWav(bytes.subarray(0, length)).length <= 2 * length;
      } catch (error) {
        return error instanceof WavError;
      }
    });
    fc.assert(property, { ...SEEDED, numRuns: 1000 });
  });
});

describe('the opinion score', () => {
  const perfect = { codec: 'PCMU', loss: 0, jitterMs: 0 };

  it.each([
    [{}, 4.41],
    [{ loss: 0 / 0 }, 4.41],
    [{ loss: 0.05 }, 3.92],
    [{ codec: 'g729' }, 4.1],
    [{ roundTripMs: 760 }, 3.56],
  ])('of %o is %d', (change, mos) => {
    expect(estimateMos({ ...perfect, ...change })).toBeCloseTo(mos, 1);
  });
});
