import { SAMPLES_PER_MS } from '#libs/audio/samples';
import { encodeWav } from '#libs/audio/wav';
import type { Recording } from './device.js';

/** Long enough that an application does not take it for a slip of the finger. */
const STAND_IN_MS = 2000;

/** 8 kHz samples as the result of a `<record>`. A caller with no voice leaves two seconds of silence. */
export function recordingOf(samples: Int16Array = new Int16Array(STAND_IN_MS * SAMPLES_PER_MS)): Recording {
  const durationMs = Math.round(samples.length / SAMPLES_PER_MS);
  return { bytes: encodeWav(samples), mediaType: 'audio/x-wav', durationMs };
}
