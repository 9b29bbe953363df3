import { decodeALaw, decodeMuLaw, encodeALaw, encodeMuLaw } from '#libs/audio/g711';
import { G722 } from './g722.js';

export const CODEC_NAMES = ['PCMU', 'PCMA', 'G722'] as const;
export type CodecName = (typeof CODEC_NAMES)[number];

/** RFC 3551 section 6. All three have an 8 kHz RTP clock and one byte for each of its ticks. */
export const STATIC_PAYLOAD_TYPES: Record<CodecName, number> = { PCMU: 0, PCMA: 8, G722: 9 };

export interface Codec {
  encode(samples: Int16Array, output: Uint8Array): unknown;
  decode(bytes: Uint8Array, output: Int16Array): unknown;
}

export function createCodec(name: CodecName): Codec {
  if (name === 'G722') return new G722();
  return name === 'PCMU' ? { encode: encodeMuLaw, decode: decodeMuLaw } : { encode: encodeALaw, decode: decodeALaw };
}
