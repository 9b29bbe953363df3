import { setTimeout as sleep } from 'node:timers/promises';
import { fetch, FormData, type Dispatcher, type Response } from 'undici';
import { z } from 'zod';
import { encodeWav } from '#libs/audio/wav';
import { reasonOf, SpeechError } from '../error.js';
import type { RecogniserSettings } from '../options.js';
import { proxyAwareAgent } from '../proxy.js';

const DEFAULT_MODEL = 'whisper-1';
const ATTEMPTS = 3;
const FIRST_RETRY_MS = 400;
/** A call is waiting for these words, so a server that asks for longer is not obeyed. */
const LONGEST_RETRY_MS = 10_000;
/** A window's words, with their times, come to some 10 kB. */
const MAX_ANSWER_BYTES = 2 ** 20;
const QUOTED_CHARACTERS = 200;

const timedWords = z
  .array(z.object({ word: z.string(), start: z.number(), end: z.number() }))
  .nullish()
  .catch(undefined);
const answerSchema = z.object({
  text: z.string(),
  language: z.string().nullish().catch(undefined),
  words: timedWords,
  /** Some servers put the words here. */
  segments: z
    .array(z.object({ words: timedWords }))
    .nullish()
    .catch(undefined),
});
const refusalSchema = z.object({
  error: z.union([z.string(), z.object({ message: z.string() }).transform(({ message }) => message)]),
});

export interface Transcript {
  text: string;
  /** A code or an English name, as the server pleases. */
  language: string | undefined;
  /** Times are in seconds. Empty where the server gives none. */
  words: { word: string; start: number; end: number }[];
}

/** An OpenAI-compatible /audio/transcriptions. */
export class Endpoint {
  private readonly url: URL;
  private readonly agent: Dispatcher;
  private readonly closing = new AbortController();
  /** Whether the server may give the times of words. It is asked until it shows that it cannot. */
  timed = true;

  constructor(private readonly settings: RecogniserSettings & { url: string }) {
    this.url = new URL(settings.url);
    if (this.url.username || this.url.password) {
      throw new SpeechError('The transcription URL has a user or password in it. Give the API key separately.');
    }
    this.url.pathname = this.url.pathname.replace(/(\/audio\/transcriptions)?\/*$/, '/audio/transcriptions');
    this.agent = proxyAwareAgent(settings.timeoutMs);
  }

  async transcribe(samples: Int16Array, language: string | undefined): Promise<Transcript> {
    const timed = this.timed;
    let answer = await this.postWithRetries(this.formOf(samples, language, timed));
    if (timed && [400, 422, 501].includes(answer.status)) {
      answer = await this.postWithRetries(this.formOf(samples, language, false));
    }
    if (answer.status !== 200)
      throw this.failure(`answered ${answer.status}${this.quote(answer.body)}`, adviceFor(answer.status));
    const parsed = answerSchema.safeParse(parseJson(answer.body)).data;
    if (!parsed) throw this.failure('did not answer with a transcript', 'Is this the URL of an OpenAI-compatible API?');
    const words = parsed.words ?? parsed.segments?.flatMap((segment) => segment.words ?? []) ?? [];
    if (words.length === 0 && /[\p{L}\p{N}]/u.test(parsed.text)) this.timed = false;
    return { text: parsed.text, language: parsed.language ?? undefined, words };
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.agent.destroy();
  }

  private formOf(samples: Int16Array, language: string | undefined, timed: boolean): FormData {
    const form = new FormData();
    form.set('file', new Blob([encodeWav(samples)], { type: 'audio/wav' }), 'prompt.wav');
    form.set('model', this.settings.model ?? DEFAULT_MODEL);
    form.set('temperature', '0');
    form.set('response_format', timed ? 'verbose_json' : 'json');
    if (timed) form.set('timestamp_granularities[]', 'word');
    if (language === undefined) return form;
    form.set('language', language);
    const hint = this.settings.hints[language];
    if (hint) form.set('prompt', hint.trim());
    return form;
  }

  private async postWithRetries(form: FormData): Promise<{ status: number; body: string }> {
    const { apiKey, timeoutMs } = this.settings;
    const headers: Record<string, string> = apiKey ? { authorization: `Bearer ${apiKey}` } : {};
    for (let attempt = 1; ; attempt++) {
      let waitMs = FIRST_RETRY_MS * 2 ** (attempt - 1);
      const signal = AbortSignal.timeout(timeoutMs);
      try {
        const response = await fetch(this.url, { method: 'POST', body: form, headers, signal, dispatcher: this.agent });
        const { status } = response;
        const body = await textOf(response);
        const passing = status === 408 || status === 429 || (status >= 500 && status !== 501);
        if (!passing || attempt === ATTEMPTS) return { status, body };
        waitMs = Math.min(LONGEST_RETRY_MS, Number(response.headers.get('retry-after')) * 1000 || waitMs);
      } catch (error) {
        if (this.closing.signal.aborted) throw new SpeechError('The speech recogniser has been closed.');
        if (attempt === ATTEMPTS) {
          throw signal.aborted || /timeout error/i.test(reasonOf(error))
            ? this.failure(`did not answer in time`, 'Is it overloaded, or behind a firewall?')
            : this.failure(`cannot be reached (${reasonOf(error)})`, 'Check the URL and that the server is running.');
        }
      }
      await sleep(waitMs, undefined, { signal: this.closing.signal }).catch(() => undefined);
    }
  }

  /** Servers echo a wrong key back, whole or in part, so what they say of keys is never shown. */
  private quote(body: string): string {
    const { apiKey } = this.settings;
    const said = refusalSchema.safeParse(parseJson(body)).data?.error;
    if (!said || /\b(key|token|bearer)\b/i.test(said) || (apiKey && said.includes(apiKey))) return '';
    return ` (${said.replace(/\p{Cc}+/gu, ' ').slice(0, QUOTED_CHARACTERS)})`;
  }

  private failure(what: string, advice: string): SpeechError {
    return new SpeechError(`The transcription server at ${this.url.host} ${what}. ${advice}`);
  }
}

function adviceFor(status: number): string {
  if (status === 401 || status === 403) return 'The API key is missing or was refused.';
  if (status === 404 || status === 405) return 'Check the name of the model, and the URL, which usually ends in /v1.';
  if (status === 429) return 'It is limiting requests, or the account is out of credit.';
  return status >= 500 ? 'See its log, or try again later.' : 'Check the name of the model.';
}

/** An answer over the limit reads as empty, which is no transcript. */
async function textOf(response: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    bytes += chunk.length;
    if (bytes > MAX_ANSWER_BYTES) return '';
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
