import { SAMPLES_PER_MS } from '#libs/audio/samples';
import { systemClock } from '#libs/clock/clock';
import type { PhoneListener } from '#libs/line/phone';
import { listenForCalls, type AnsweringOptions, type IncomingCall } from '#libs/line/phone/answering';
import type { Voice } from '#libs/speech/voice';
import type { Ivr } from './ivr.js';
import { Recordings } from './recordings.js';
import { Switchboard, type Bill } from './switchboard.js';

export interface ServeOptions extends Pick<AnsweringOptions, 'credentials' | 'codecs'> {
  host?: string;
  /** 0, the default, takes any free port. */
  port?: number;
  voice?: Voice;
  /** For the IVR's changing words and chance forks. */
  seed?: number;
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
const LOOPBACK_FOR_WILDCARD = new Map([
  ['0.0.0.0', '127.0.0.1'],
  ['::', '::1'],
]);

/** Answers SIP calls with an IVR. It starts to listen once all of its speech is synthesised. */
export async function serveIvr(ivr: Ivr, options: ServeOptions = {}): Promise<ServedIvr> {
  const { host = '127.0.0.1', port = 0, voice, seed = 1, credentials, codecs } = options;
  const switchboard = new Switchboard(ivr, systemClock, seed);
  const recordings = await Recordings.of(ivr, voice);
  const onCall = (call: IncomingCall): PhoneListener => takeCall(call, switchboard, recordings);
  const answering = await listenForCalls({ host, port, onCall, credentials, codecs });
  const address = LOOPBACK_FOR_WILDCARD.get(host) ?? host;
  return {
    port: answering.port,
    target: `sip:ivr@${address.includes(':') ? `[${address}]` : address}:${answering.port}`,
    bill: switchboard.bill,
    close: () => answering.close(),
  };
}

function takeCall(call: IncomingCall, switchboard: Switchboard, recordings: Recordings): PhoneListener {
  const connection = switchboard.connect({
    startEarlyMedia: () => call.earlyMedia(),
    answer: () => call.answer(),
    startSound(sound) {
      const samples = recordings.samplesOf(sound);
      void call.play(samples);
      return samples.length / SAMPLES_PER_MS;
    },
    endSound(cut) {
      if (cut) call.stopPlaying();
    },
    hangUp: () => void call.hangUp(),
  });
  if (!connection) call.reject(BUSY_HERE);
  return { onFrame: () => undefined, onKey: (key) => connection?.press(key), onEnd: () => connection?.hangUp() };
}
