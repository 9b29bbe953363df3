import { SAMPLES_PER_MS } from '#libs/audio/samples';
import { systemClock } from '#libs/clock/clock';
import type { PhoneListener } from '#libs/line/phone';
import { listenForCalls, type IncomingCall } from '#libs/line/phone/answering';
import type { Recogniser } from '#libs/speech/recogniser';
import { synthesise } from '#libs/speech/voice';
import type { Application } from '#libs/voicexml/application';
import type { Audio } from '#libs/voicexml/device';
import { Recent } from '#libs/voicexml/recent';
import type { Diagnostic } from '#libs/voicexml/report';
import type { Stop } from '#libs/voicexml/session';
import { Hearing } from '../hearing.js';
import type { Sound } from '../playout.js';
import { callerOn, recogniserExpecting, targetAt, type ServeOptions } from '../serve.js';
import { renderTone } from '../tones.js';
import { decodeAudio } from './audio-files.js';
import { Performance } from './performance.js';
import { nearestPhrase, phrasesOf } from './phrases.js';
import type { Voicing } from './pieces.js';

/** About an hour of speech. */
const KEPT_SAMPLES = 3_600_000 * SAMPLES_PER_MS;
/** Each call may hold a script engine of up to 64 MB. */
const MOST_CALLS = 100;
/** Frees the channel of a caller who never hangs up. */
const LONGEST_CALL_SECONDS = 3600;
const MOST_HINTS = 200;
const BUSY_HERE = 486;
const SERVER_ERROR = 500;

export interface ServeApplicationOptions extends Omit<ServeOptions, 'seed'> {
  onDiagnostic?: (diagnostic: Diagnostic) => void;
  /** An audio file could not be played, or a call broke off. */
  onTrouble?: (message: string) => void;
}

export interface ServedApplication {
  target: string;
  bill: { calls: number };
  /** Hangs up every call and frees every socket. */
  close(): Promise<void>;
}

/** Answers SIP calls with a VoiceXML application. Speech is synthesised when it is first needed, and then kept. */
export async function serveApplication(
  application: Application,
  options: ServeApplicationOptions = {},
): Promise<ServedApplication> {
  const { host = '127.0.0.1', port = 0, credentials, codecs, onDiagnostic, onTrouble } = options;
  const voice = voicing(options);
  const bill = { calls: 0 };
  const open = new Set<Performance>();
  const hints = new Set<string>();
  let opening: Promise<Recogniser> | undefined;
  // Nearly every menu has a voice grammar, and most callers only press keys. The model waits for one who speaks.
  const recogniser: Pick<Recogniser, 'transcribe'> = {
    transcribe: async (turn) => (await (opening ??= recogniserExpecting([...hints], options))).transcribe(turn),
  };
  const onStop = (stop: Stop): void => {
    if (opening || hints.size >= MOST_HINTS || stop.kind !== 'collect') return;
    for (const phrase of phrasesOf(stop.request)) hints.add(phrase);
  };

  function onCall(call: IncomingCall): PhoneListener {
    if (open.size >= MOST_CALLS) {
      call.reject(BUSY_HERE);
      return { onFrame: () => undefined, onEnd: () => undefined };
    }
    bill.calls++;
    const caller = callerOn(call, samplesOf);
    const performance = new Performance(application, {
      clock: systemClock,
      caller,
      voice,
      understand: nearestPhrase,
      onStop,
      onDiagnostic,
    });
    open.add(performance);
    performance.ending.then(
      ({ by }) => (by === 'failure' ? call.reject(SERVER_ERROR) : caller.hangUp()),
      (error: unknown) => {
        onTrouble?.(`A call broke off: ${String(error)}`);
        caller.hangUp();
      },
    );
    const hearing = new Hearing(recogniser, performance, (error) => options.onDeafness?.(error));
    return {
      onFrame({ samples }) {
        performance.hear(samples);
        hearing.hear(samples);
      },
      onKey: (key) => performance.press(key),
      onEnd() {
        performance.hangUp();
        void performance.tidied?.then(() => open.delete(performance));
      },
    };
  }

  const answering = await listenForCalls({
    host,
    port,
    onCall,
    credentials,
    codecs,
    maxCallSeconds: LONGEST_CALL_SECONDS,
  });
  return {
    target: targetAt(host, answering.port),
    bill,
    async close() {
      await answering.close();
      await (await opening?.catch(() => undefined))?.close();
    },
  };
}

function samplesOf(sound: Sound): Int16Array {
  if (sound.kind !== 'speech') return renderTone(sound.kind, sound.durationMs);
  return typeof sound.phrase === 'string' ? new Int16Array(0) : sound.phrase.recording;
}

function voicing({ voice, onTrouble }: ServeApplicationOptions): Voicing {
  const spoken = new Recent<Int16Array>(KEPT_SAMPLES);
  const decoded = new WeakMap<Uint8Array, Int16Array | undefined>();
  function decode(audio: Audio, uri: string | undefined): Int16Array | undefined {
    if (decoded.has(audio.bytes)) return decoded.get(audio.bytes);
    decoded.set(audio.bytes, undefined);
    try {
      decoded.set(audio.bytes, decodeAudio(audio, uri));
    } catch (error) {
      onTrouble?.(
        `Cannot play ${uri?.split('?')[0]}, so its words are spoken. ${error instanceof Error ? error.message : ''}`,
      );
    }
    return decoded.get(audio.bytes);
  }
  return async ({ text, audio, uri }) => {
    const known = (audio && decode(audio, uri)) ?? spoken.get(text);
    if (known) return { text, recording: known };
    const recording = await synthesise(text, voice);
    spoken.set(text, recording, recording.length + text.length);
    return { text, recording };
  };
}
