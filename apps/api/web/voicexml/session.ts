import { ConflictException } from '@nestjs/common';
import { SAMPLE_RATE_HZ } from '#libs/audio/samples';
import { encodeWav } from '#libs/audio/wav';
import { messageOf } from '#libs/platform/user-error';
import {
  Application,
  type Device,
  type Happening,
  type Input,
  type InputRequest,
  type Place,
  type Prompt,
  wordsOf,
} from '#libs/voicexml/index';
import { offersIn, utteranceOf } from './choices.js';
import { Documents } from './documents.js';
import { independentFields } from './independent-fields.js';
import type { Reply, Screen } from './schemas.js';
import { audioIn, sentencesOf } from './spoken.js';

/** Far below the interpreter's own: a script holds the thread that answers everyone's requests. */
const LIMITS = {
  scriptMs: 500,
  scriptMsPerTurn: 2000,
  textBytes: 2 ** 21,
  audioBytes: 2 ** 22,
  audioBytesPerTurn: 2 ** 24,
  promptCharactersPerTurn: 100_000,
  fetchTimeoutMs: 20_000,
};
/** From a reply to the next screen. Proxies give up on a request after a minute. */
const TURN_MS = 45_000;
const MAX_DIAGNOSTICS = 50;
const SILENT_SECOND = { bytes: encodeWav(new Int16Array(SAMPLE_RATE_HZ)), mediaType: 'audio/wav', durationMs: 1000 };

const formOf = ({ document, dialog }: Place): string => `${document}#${dialog}`;

/** One call of a VoiceXML application, as screens and replies. No telephone call is placed. */
export class Session {
  readonly #documents = new Documents();
  readonly #stop = new AbortController();
  readonly #diagnostics: Screen['diagnostics'] = [];
  /** Values from a screen of several fields. Each is given only if the interpreter asks for its field next. */
  #ahead: { form: string; values: [string, string][] } = { form: '', values: [] };
  /** The fields that were answered on this visit to a form. */
  readonly #answered = new Set<string | undefined>();
  #prompts: Prompt[] = [];
  #turn = 0;
  #show: ((screen: Screen) => void) | undefined;
  #resume: ((reply: Reply) => void) | undefined;

  constructor(readonly id: string) {}

  start(url: string, origins: readonly string[]): Promise<Screen> {
    const application = new Application(url, { allow: origins, limits: LIMITS, transport: this.#documents.transport });
    const first = this.#nextScreen();
    void application
      .call(this.#device(), { signal: this.#stop.signal, observe: (happening) => this.#observe(happening) })
      .then(({ reason }) => reason, this.#failed)
      .then((reason) => this.#present({ for: 'nothing', reason }));
    return first;
  }

  reply(reply: Reply): Promise<Screen> {
    const resume = this.#resume;
    if (!resume || reply.turn !== this.#turn) throw new ConflictException('That screen has been answered already.');
    this.#resume = undefined;
    const next = this.#nextScreen();
    resume(reply);
    return next;
  }

  /** No handler of the application runs. */
  close(why = 'The session was closed.'): void {
    this.#stop.abort(new Error(why));
  }

  readonly #failed = (error: unknown): string => {
    this.#diagnostics.push({ severity: 'error', message: messageOf(error), where: '' });
    return 'error';
  };

  #nextScreen(): Promise<Screen> {
    const timer = setTimeout(() => this.close(`The application took over ${TURN_MS / 1000} s to go on.`), TURN_MS);
    return new Promise<Screen>((resolve) => (this.#show = resolve)).finally(() => clearTimeout(timer));
  }

  #observe(happening: Happening): void {
    if (happening.kind === 'dialog') this.#answered.clear();
    if (happening.kind !== 'diagnostic' || this.#diagnostics.length >= MAX_DIAGNOSTICS) return;
    const { severity, message, place } = happening.diagnostic;
    const where = place.document.split('?')[0] + (place.line > 0 ? `, line ${place.line}` : '');
    this.#diagnostics.push({ severity, message, where });
  }

  #present(waits: Screen['waits'], question: readonly Prompt[] = []): void {
    const prompts = this.#prompts.splice(0);
    const said = sentencesOf(prompts.filter((prompt) => !question.includes(prompt)));
    const diagnostics = [...this.#diagnostics];
    this.#show?.({ session: this.id, turn: ++this.#turn, said, audio: audioIn(prompts), waits, diagnostics });
  }

  #ask(waits: Screen['waits'], question?: readonly Prompt[]): Promise<Reply> {
    const { signal } = this.#stop;
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const giveUp = (): void => reject(signal.reason);
      signal.addEventListener('abort', giveUp);
      this.#resume = (reply) => {
        signal.removeEventListener('abort', giveUp);
        resolve(reply);
      };
      this.#present(waits, question);
    });
  }

  #hear(prompts: readonly Prompt[]): void {
    this.#prompts = [...this.#prompts, ...prompts];
  }

  #device(): Device {
    return {
      collect: (request) => this.#collect(request),
      play: async (prompts) => this.#hear(prompts),
      record: async ({ prompts }) => {
        this.#hear(prompts);
        const { outcome } = await this.#ask({ for: 'recording' });
        return outcome === 'recorded' ? { kind: 'recording', recording: SILENT_SECOND } : { kind: 'noinput' };
      },
      transfer: async ({ prompts, destination, type }) => {
        this.#hear(prompts);
        const { outcome } = await this.#ask({ for: 'transfer', destination, returns: type !== 'blind' });
        return outcome === 'busy' || outcome === 'noanswer' ? { kind: outcome } : { kind: 'answered', durationMs: 0 };
      },
    };
  }

  async #collect(request: InputRequest): Promise<Input> {
    const { place, prompts } = request;
    const form = formOf(place);
    const name = place.item ?? '';
    const ahead = this.#ahead.form === form ? this.#ahead.values : [];
    const question = prompts.filter(({ origin }) => origin === 'item');
    const [due] = ahead;
    if (due?.[0] === name) {
      ahead.shift();
      this.#hear(prompts.filter((prompt) => !question.includes(prompt)));
      this.#answered.add(name);
      return utteranceOf(due[1], request);
    }

    this.#hear(prompts);
    const { offer, links } = offersIn(request);
    const found = this.#documents.at(place);
    const others = found
      ? await independentFields(found.form, found.item, place.document, ({ label }) => this.#answered.has(label))
      : [];
    const kept = new Map(ahead);
    const fields = [{ name, prompt: wordsOf(question), ...offer }, ...others].map((field) => ({
      ...field,
      value: kept.get(field.name),
    }));
    const { values: [first, ...rest] = [] } = await this.#ask({ for: 'input', fields, links }, question);
    this.#ahead = { form, values: others.slice(0, rest.length).map((field, at) => [field.name, rest[at] ?? '']) };
    if (!first?.trim()) return { kind: 'noinput' };
    this.#answered.add(name);
    return utteranceOf(first.trim(), request);
  }
}
