import { SAMPLES_PER_MS } from '#libs/audio/samples';
import { systemClock } from '#libs/clock/clock';
import type { PhoneListener } from '#libs/line/phone';
import { listenForCalls, type AnsweringOptions, type IncomingCall } from '#libs/line/phone/answering';
import { phraseOf } from '#libs/map/inputs';
import { openRecogniser, type DownloadProgress } from '#libs/speech/open';
import type { Recogniser } from '#libs/speech/recogniser';
import type { Voice } from '#libs/speech/voice';
import { Hearing } from './hearing.js';
import type { Ivr } from './ivr.js';
import type { Caller, Sound } from './playout.js';
import { Recordings } from './recordings.js';
import { type Strain, strained } from './strain.js';
import { Switchboard, type Bill, type Connection } from './switchboard.js';
import { spokenInputsAt } from './understanding.js';

export interface ServeOptions extends Pick<AnsweringOptions, 'credentials' | 'codecs'> {
  host?: string;
  /** 0, the default, takes any free port. */
  port?: number;
  voice?: Voice;
  strain?: Strain;
  /** For the IVR's changing words and chance forks. */
  seed?: number;
  /** Only an IVR with `say:` inputs needs the speech model. */
  onDownload?: (progress: DownloadProgress) => void;
  /** The recogniser failed, and a caller went unheard. */
  onDeafness?: (error: unknown) => void;
}

export interface ServedIvr {
  port: number;
  /** A SIP URI that reaches it. Any other user part does too. */
  target: string;
  bill: Bill;
  /** Hangs up every call and frees every socket. */
  close(): Promise<void>;
}

const BUSY_HERE = 486;
/** In characters. Whisper takes about 200 tokens of context. */
const LONGEST_HINT = 500;
const LOOPBACK_FOR_WILDCARD = new Map([
  ['0.0.0.0', '127.0.0.1'],
  ['::', '::1'],
]);

/** Answers SIP calls with an IVR. It starts to listen once all of its speech is synthesised. */
export async function serveIvr(ivr: Ivr, options: ServeOptions = {}): Promise<ServedIvr> {
  const { host = '127.0.0.1', port = 0, voice, seed = 1, credentials, codecs } = options;
  const switchboard = new Switchboard(ivr, systemClock, seed);
  const recordings = await Recordings.of(ivr, voice);
  const recogniser = await recogniserFor(ivr, options);
  const hearingOf = (connection: Connection): Hearing | undefined =>
    recogniser && new Hearing(recogniser, connection, (error) => options.onDeafness?.(error));
  const onCall = (call: IncomingCall): PhoneListener =>
    takeCall(call, switchboard, recordings, hearingOf, options.strain);
  const answering = await listenForCalls({ host, port, onCall, credentials, codecs }).catch(async (error: unknown) => {
    await recogniser?.close();
    throw error;
  });
  return {
    port: answering.port,
    target: targetAt(host, answering.port),
    bill: switchboard.bill,
    async close() {
      await answering.close();
      await recogniser?.close();
    },
  };
}

async function recogniserFor(ivr: Ivr, options: ServeOptions): Promise<Recogniser | undefined> {
  const phrases = new Set(Object.values(ivr.states).flatMap(spokenInputsAt).map(phraseOf));
  return phrases.size === 0 ? undefined : recogniserExpecting([...phrases], options);
}

/** A word on its own is often misheard, so the recogniser is told which ones to expect, as a grammar would. */
export function recogniserExpecting(phrases: readonly string[], { onDownload }: ServeOptions): Promise<Recogniser> {
  return openRecogniser({ hints: { en: ` ${phrases.join(', ').slice(0, LONGEST_HINT)}.` } }, onDownload);
}

function takeCall(
  call: IncomingCall,
  switchboard: Switchboard,
  recordings: Recordings,
  hearingOf: (connection: Connection) => Hearing | undefined,
  strain: Strain | undefined,
): PhoneListener {
  const samplesOf = (sound: Sound): Int16Array => strained(recordings.samplesOf(sound), switchboard.bill.open, strain);
  const connection = switchboard.connect(callerOn(call, samplesOf));
  if (!connection) call.reject(BUSY_HERE);
  const hearing = connection && hearingOf(connection);
  return {
    onFrame: ({ samples }) => hearing?.hear(samples),
    onKey: (key) => connection?.press(key),
    onEnd: () => connection?.hangUp(),
  };
}

export function callerOn(call: IncomingCall, samplesOf: (sound: Sound) => Int16Array): Caller {
  return {
    startEarlyMedia: () => call.earlyMedia(),
    answer: () => call.answer(),
    startSound(sound) {
      const samples = samplesOf(sound);
      void call.play(samples);
      return samples.length / SAMPLES_PER_MS;
    },
    endSound(cut) {
      if (cut) call.stopPlaying();
    },
    hangUp: () => void call.hangUp(),
  };
}

export function targetAt(host: string, port: number): string {
  const address = LOOPBACK_FOR_WILDCARD.get(host) ?? host;
  return `sip:ivr@${address.includes(':') ? `[${address}]` : address}:${port}`;
}
