import { SpeechError } from './error.js';
import { Subprocess } from './subprocess.js';

export type Voice = 'rms' | 'slt' | 'awb';

export interface Utterance {
  text: string;
  voice: Voice;
}

/** About five minutes of speech. */
const MAX_CHARACTERS = 5000;
/** Prompts are synthesised in bursts, and between them the synthesiser's memory is better spent elsewhere. */
const IDLE_MS = 2000;

const flite = new Subprocess<Utterance, Int16Array>({
  name: 'speech synthesiser',
  entry: '#libs/speech/flite/entry',
  idleMs: IDLE_MS,
});

/** Speaks English text at 8 kHz, peaking at -6 dB. Text with nothing to say gives no samples. */
export async function synthesise(text: string, voice: Voice = 'rms'): Promise<Int16Array> {
  if (text.length > MAX_CHARACTERS) {
    throw new SpeechError(
      `Cannot speak ${text.length} characters at once: the limit is ${MAX_CHARACTERS}. Split the text.`,
    );
  }
  const plain = toAscii(text);
  return /[a-z\d*#]/i.test(plain) ? flite.ask({ text: plain, voice }) : new Int16Array(0);
}

/** Flite reads bytes, and would spell out or swallow a word with an accent or a curly apostrophe. */
function toAscii(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[‘’]/g, "'")
    .replace(/[–—]/g, ', ')
    .replace(/[^!-~]+/g, ' ')
    .trim();
}
