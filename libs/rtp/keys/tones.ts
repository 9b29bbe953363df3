import { SAMPLES_PER_MS } from '../packet.js';

/** ITU-T Q.23. */
const KEYPAD = '123A456B789C*0#D';
const ROW_HZ = [697, 770, 852, 941];
const COLUMN_HZ = [1209, 1336, 1477, 1633];
/** About -10 and -8 dBm0: lines lose more of the higher tone. */
const ROW_AMPLITUDE = 7200;
const COLUMN_AMPLITUDE = 9000;

/** Fills `frame` with a key's two tones, from `startSample` of the press on. */
export function writeTone(frame: Int16Array, key: string, startSample: number): void {
  const place = KEYPAD.indexOf(key);
  const radiansPerHz = (2 * Math.PI) / (1000 * SAMPLES_PER_MS);
  const row = ROW_HZ[place >> 2]! * radiansPerHz;
  const column = COLUMN_HZ[place & 3]! * radiansPerHz;
  for (let i = 0; i < frame.length; i++) {
    frame[i] =
      ROW_AMPLITUDE * Math.sin(row * (startSample + i)) + COLUMN_AMPLITUDE * Math.sin(column * (startSample + i));
  }
}
