import { setTimeout as delay } from 'node:timers/promises';
import { createParser, type EventSourceMessage } from 'eventsource-parser';
import type { z } from 'zod';
import { problemSchema } from '#apps/api/schemas';
import { codeOf, errorOf, UserError } from '#libs/platform/user-error';

const RETRY_MS = 1000;
/** A restart of the server, or of what it stands on, fits in this. */
const OUTAGE_MS = 180_000;
/** A stream of events is never silent for a third as long. */
const SILENCE_MS = 30_000;
/** As large as a map may be. */
const MAX_EVENT_CHARACTERS = 64_000_000;

/** The server said no, and would say so again. */
export class Refused extends UserError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** The server was not reached, or is in trouble. */
class Outage extends UserError {
  retryMs = RETRY_MS;
}

/** Talks to the API. What is safe to ask twice is asked again through an outage. */
export class ServerClient {
  readonly url: URL;
  readonly #headers: Record<string, string>;
  /** A server that has never answered is more likely mistyped than restarting. */
  #hasAnswered = false;

  constructor(address: string, token: string | undefined) {
    if (!/^https?:\/\//i.test(address) || !URL.canParse(address)) {
      throw new UserError(
        '--server: expected a URL such as https://dialtrace.example.com. For a PBX, use --sip-server.',
      );
    }
    this.url = new URL(address.replace(/\/*$/, '/'));
    if (this.url.username || this.url.password) throw new UserError('--server: put the token in DIALTRACE_TOKEN.');
    if (token && !/^[!-~]+$/.test(token)) throw new UserError('DIALTRACE_TOKEN must be one token, with no spaces.');
    this.#headers = token ? { authorization: `Bearer ${token}` } : {};
  }

  /** Once only: a second try could start a second crawl. */
  async post<Reply>(path: string, body: object, schema: z.ZodType<Reply>): Promise<Reply> {
    const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
    return this.read(await this.#bytes(path, init), schema);
  }

  async get<Reply>(path: string, schema: z.ZodType<Reply>, signal?: AbortSignal): Promise<Reply> {
    return this.read(await this.download(path, signal), schema);
  }

  download(path: string, signal?: AbortSignal): Promise<Buffer> {
    return this.persist(() => this.#bytes(path, {}), signal);
  }

  /** Hands over events until `onEvent` gives a result, connecting again wherever the stream breaks. */
  async watch<Result>(
    path: string,
    firstId: string,
    onEvent: (event: EventSourceMessage) => Result | undefined,
    signal: AbortSignal,
  ): Promise<Result> {
    let lastId = firstId;
    for (; ; await delay(RETRY_MS, undefined, { signal })) {
      const connection = new AbortController();
      const hangUp = (): void => connection.abort();
      signal.addEventListener('abort', hangUp);
      try {
        const init = { headers: { 'last-event-id': lastId }, signal: connection.signal };
        const response = await this.persist(() => this.#request(path, init), signal);
        for await (const event of eventsOf(response, hangUp)) {
          lastId = event.id ?? lastId;
          const result = onEvent(event);
          if (result !== undefined) return result;
        }
      } finally {
        signal.removeEventListener('abort', hangUp);
        hangUp();
      }
    }
  }

  read<Reply>(json: Buffer | string, schema: z.ZodType<Reply>): Reply {
    const reply = schema.safeParse(parseJson(json.toString()));
    if (reply.success) return reply.data;
    throw new UserError(`${this.url.href} does not answer as this version of dialtrace does. Check --server.`);
  }

  async persist<Result>(attempt: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    for (const untilMs = performance.now() + OUTAGE_MS; ;) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof Outage) || !this.#hasAnswered || performance.now() > untilMs) throw error;
        await delay(error.retryMs, undefined, { signal });
      }
    }
  }

  async #bytes(path: string, init: Init): Promise<Buffer> {
    const response = await this.#request(path, { ...init, signal: AbortSignal.timeout(2 * SILENCE_MS) });
    return Buffer.from(await response.arrayBuffer().catch((error: unknown) => this.#unreachable(error)));
  }

  async #request(path: string, init: Init): Promise<Response> {
    // A redirect would take the answers and the password somewhere else.
    const options = { ...init, headers: { ...this.#headers, ...init.headers }, redirect: 'manual' } as const;
    const response = await fetch(new URL(path, this.url), options).catch((error: unknown) => this.#unreachable(error));
    const { ok, status, headers } = response;
    this.#hasAnswered ||= ok;
    if (ok) return response;
    const said = problemSchema.safeParse(parseJson(await response.text().catch(() => ''))).data?.message;
    const message = said ?? `${this.url.href} answered with status ${status}. Is that a dialtrace server?`;
    if (status === 401) throw new Refused(status, 'The server wants a token that it knows. Set DIALTRACE_TOKEN.');
    if (status < 500 && status !== 429) throw new Refused(status, message);
    const retryMs = Math.min(OUTAGE_MS, 1000 * Number(headers.get('retry-after')) || RETRY_MS);
    throw Object.assign(new Outage(message), { retryMs });
  }

  #unreachable(error: unknown): never {
    const cause = errorOf(errorOf(error).cause ?? error);
    throw new Outage(`Cannot reach ${this.url.href} (${codeOf(cause) ?? cause.message}). Is dialtrace serving there?`);
  }
}

type Init = Omit<RequestInit, 'headers'> & { headers?: Record<string, string> };

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** It just ends when the connection breaks or falls silent. */
async function* eventsOf({ body }: Response, hangUp: () => void): AsyncGenerator<EventSourceMessage> {
  const events: EventSourceMessage[] = [];
  const parser = createParser({ onEvent: (event) => events.push(event), maxBufferSize: MAX_EVENT_CHARACTERS });
  const silence = setTimeout(hangUp, SILENCE_MS);
  try {
    for await (const text of body?.pipeThrough(new TextDecoderStream()) ?? []) {
      silence.refresh();
      parser.feed(text);
      yield* events.splice(0);
    }
  } catch {
    // The caller connects again.
  } finally {
    clearTimeout(silence);
  }
}

/** The server that `--server` names, if any. */
export function serverOf(url: string | undefined): ServerClient | undefined {
  return url === undefined ? undefined : new ServerClient(url.trim(), process.env.DIALTRACE_TOKEN?.trim());
}
