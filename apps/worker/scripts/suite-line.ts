import { setMaxListeners } from 'node:events';
import { SoundLibrary } from '#libs/audio/library';
import { systemClock } from '#libs/clock/clock';
import { listeningLine } from '#libs/line/listening-line';
import type { Phone } from '#libs/line/phone';
import { reach } from '#libs/monitor/reach';
import type { SuiteSpec } from '#libs/platform/database/suite-store';
import type { Platform } from '#libs/platform/platform';
import { unpackScripts } from '#libs/platform/scripts/portable';
import { repeat } from '#libs/platform/timing';
import { UserError } from '#libs/platform/user-error';
import { AudioTranscriber } from '#libs/script/audio-transcriber';
import { callScript, readReferences, type RecordedAttempt } from '#libs/script/run';
import type { LoadedScript } from '#libs/script/script';
import type { Dialler } from '../dialler.js';
import { QueuedRecogniser } from './queued-recogniser.js';

/** How soon the calls of a suite that was stopped are hung up. */
const WATCH_MS = 500;
/** So many calls of one suite may have speech waiting for asr at once. */
const READINGS_AT_ONCE = 2;

export type SuiteLinePorts = Pick<Platform, 'suites' | 'readings' | 'queues' | 'log'> & { dialler: Dialler };

interface Ready {
  phone: Phone;
  scripts: LoadedScript[];
}

/** What the calls of one suite share on one worker: a phone, the scripts, and the sounds and words known so far. */
export class SuiteLine {
  readonly #library = new SoundLibrary();
  readonly #transcriber: AudioTranscriber;
  readonly #recogniser: QueuedRecogniser;
  readonly #stopping = new AbortController();
  readonly #closing = new AbortController();
  readonly #stopWatching: () => void;
  #ready: Promise<Ready> | undefined;

  /** It closes by itself once the suite has ended. */
  constructor(
    private readonly suite: string,
    readonly spec: SuiteSpec,
    private readonly ports: SuiteLinePorts,
  ) {
    setMaxListeners(0, this.stopped, this.closed);
    this.#recogniser = new QueuedRecogniser(ports, this.closed);
    this.#transcriber = new AudioTranscriber(this.#recogniser, this.#library, spec.languages, READINGS_AT_ONCE);
    const onError = (error: unknown): void => ports.log.outage('Cannot see whether a suite goes on', error, { suite });
    this.#stopWatching = repeat(WATCH_MS, () => this.#watch(), onError);
  }

  get stopped(): AbortSignal {
    return this.#stopping.signal;
  }

  get closed(): AbortSignal {
    return this.#closing.signal;
  }

  /** Resolves once a call would not have to wait for anything. After a failure, it tries afresh. */
  ready(): Promise<Ready> {
    this.#ready ??= this.#prepare().catch((error: unknown) => {
      this.#ready = undefined;
      throw error;
    });
    return this.#ready;
  }

  async call(index: number, signal: AbortSignal): Promise<RecordedAttempt & { answerMs: number | undefined }> {
    const { phone, scripts } = await this.ready();
    const { settings, reachOnly } = this.spec;
    const loaded = scripts[index];
    if (loaded === undefined) throw new Error(`Suite ${this.suite} has no script ${index}.`);
    let answerMs: number | undefined;
    const line = listeningLine(
      timed(phone, (ms) => (answerMs ??= ms)),
      this.#library,
      systemClock,
    );
    const maxCallSeconds = settings.budgets.callSeconds;
    const ports = { line, transcriber: this.#transcriber, clock: systemClock, signal, maxCallSeconds };
    const recorded = await (reachOnly ? reach(settings.target, ports) : callScript(loaded, settings.target, ports));
    return { ...recorded, answerMs };
  }

  async close(): Promise<void> {
    this.#stopWatching();
    this.#stopping.abort();
    this.#closing.abort();
    await this.#ready?.then(({ phone }) => phone.close()).catch(() => undefined);
  }

  async #prepare(): Promise<Ready> {
    const contents = await this.ports.suites.unseal(this.suite);
    if (contents === undefined) throw new UserError('The suite has ended.');
    const scripts = unpackScripts(contents);
    const { languages, reachOnly } = this.spec;
    // No IVR is called while there is no recogniser, or for a recording that has no speech.
    if (!reachOnly) await this.#recogniser.transcribe({ samples: new Int16Array(0), segments: [], languages });
    for (const script of scripts) await readReferences(script, this.#transcriber);
    this.closed.throwIfAborted();
    return { scripts, phone: await this.ports.dialler.openPhone(this.spec, contents.secrets) };
  }

  async #watch(): Promise<void> {
    const suite = await this.ports.suites.summary(this.suite);
    if (suite?.status !== 'running') await this.close();
    else if (suite.stoppedBy !== null) this.#stopping.abort();
  }
}

/** A Line's own clock starts with the media, which may be long after dialling. */
function timed(phone: Phone, onAnswer: (afterMs: number) => void): Phone {
  return {
    close: () => phone.close(),
    dial(target, listener) {
      const dialledMs = performance.now();
      return phone.dial(target, {
        ...listener,
        onAnswer() {
          onAnswer(Math.round(performance.now() - dialledMs));
          listener.onAnswer?.();
        },
      });
    },
  };
}
