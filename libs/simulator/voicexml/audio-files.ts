import { decodeALaw, decodeMuLaw } from '#libs/audio/g711';
import { resample } from '#libs/audio/resample';
import { SAMPLE_RATE_HZ } from '#libs/audio/samples';
import { decodeWav } from '#libs/audio/wav';
import type { Audio } from '#libs/voicexml/device';

/** Sun's .au header: the magic, then where the data starts, its size, its encoding, its rate and its channels. */
const AU = { headerBytes: 24, muLaw: 1, pcm16: 3, aLaw: 27, lowestHz: 4000, highestHz: 96_000 };

/** The formats of VoiceXML 2.0, appendix E, and Sun's .au, at 8 kHz. Throws for any other. */
export function decodeAudio({ bytes, mediaType }: Audio, uri = ''): Int16Array {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const magic = file.toString('latin1', 0, 4);
  if (magic === 'RIFF') return decodeWav(bytes);
  if (magic === '.snd') return decodeAu(file);
  const extension = /\.(\w+)$/.exec(uri.split('?')[0] ?? '')?.[1]?.toLowerCase() ?? '';
  if (mediaType === 'audio/x-alaw-basic' || ['al', 'alaw'].includes(extension)) return decodeALaw(bytes);
  if (mediaType === 'audio/basic' || ['ul', 'ulaw', 'au'].includes(extension)) return decodeMuLaw(bytes);
  throw new Error('It is not WAV, .au, or raw mu-law or A-law.');
}

function decodeAu(file: Buffer): Int16Array {
  if (file.length < AU.headerBytes) throw new Error('The .au file is cut short.');
  const [start = 0, , encoding, rateHz = 0, channels] = [4, 8, 12, 16, 20].map((at) => file.readUInt32BE(at));
  if (channels !== 1 || rateHz < AU.lowestHz || rateHz > AU.highestHz) {
    throw new Error(`The .au file is not mono at ${AU.lowestHz} to ${AU.highestHz} Hz.`);
  }
  const data = file.subarray(start);
  const at8kHz = (samples: Int16Array): Int16Array => resample(samples, rateHz, SAMPLE_RATE_HZ);
  if (encoding === AU.muLaw) return at8kHz(decodeMuLaw(data));
  if (encoding === AU.aLaw) return at8kHz(decodeALaw(data));
  if (encoding === AU.pcm16) return at8kHz(new Int16Array(data.length >> 1).map((_, at) => data.readInt16BE(2 * at)));
  throw new Error('The .au file is not mu-law, A-law or 16-bit PCM.');
}
