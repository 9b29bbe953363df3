import { renameSync, statSync } from 'node:fs';
import { destination, type Logger, pino } from 'pino';

/** A log is moved aside at this size, so that two files of it are the most that is ever kept. */
const MAX_LOG_BYTES = 10 * 1024 * 1024;
/** Hiding anything shorter would blank out ordinary words and numbers, and so give the secret away. */
const MIN_HIDDEN_LENGTH = 3;
/** Every job hides its crawl's secrets anew, so a long-lived service can forget those that it has not met for longest. */
const MAX_HIDDEN = 2000;
/** While something is down, every attempt fails alike. */
const OUTAGE_QUIET_MS = 5000;

export type LogFields = Record<string, string | number | boolean | undefined>;

/** JSON lines. Fields are flat, so that no settings object can be logged whole, and known secrets are blanked. */
export class Log {
  readonly #logger: Logger;
  readonly #secrets = new Set<string>();
  readonly #outagesMs = new Map<string, number>();

  /** @param path A file, or undefined for standard output. */
  constructor(
    readonly path: string | undefined,
    service?: string,
  ) {
    if (path !== undefined) rotate(path);
    const stream = destination({ dest: path ?? 1, sync: true, mkdir: true, mode: 0o600 });
    // A full disk must not end calls.
    stream.on('error', () => undefined);
    this.#logger = pino({ base: { pid: process.pid, service }, timestamp: pino.stdTimeFunctions.isoTime }, stream);
  }

  hide(secret: string): void {
    if (secret.length < MIN_HIDDEN_LENGTH) return;
    this.#secrets.delete(secret);
    this.#secrets.add(secret);
    const [oldest = ''] = this.#secrets;
    if (this.#secrets.size > MAX_HIDDEN) this.#secrets.delete(oldest);
  }

  blank(text: string): string {
    const longestFirst = [...this.#secrets].sort((a, b) => b.length - a.length);
    return longestFirst.reduce((rest, secret) => rest.replaceAll(secret, '[hidden]'), text);
  }

  info(message: string, fields: LogFields = {}): void {
    this.#logger.info(this.#blankFields(fields), this.blank(message));
  }

  error(message: string, error: unknown, fields: LogFields = {}): void {
    const detail = error instanceof Error ? (error.stack ?? error.message) : String(error);
    this.#logger.error(this.#blankFields({ ...fields, error: detail }), this.blank(message));
  }

  /** For a failure that will be tried again. One `message` is logged only every few seconds. */
  outage(message: string, error: unknown, fields: LogFields = {}): void {
    if (performance.now() - (this.#outagesMs.get(message) ?? -Infinity) < OUTAGE_QUIET_MS) return;
    this.#outagesMs.set(message, performance.now());
    this.#logger.warn(this.#blankFields({ ...fields, error: String(error).trim() }), message);
  }

  #blankFields(fields: LogFields): LogFields {
    return Object.fromEntries(
      Object.entries(fields).map(([name, value]) => [name, typeof value === 'string' ? this.blank(value) : value]),
    );
  }
}

export function rotate(path: string): void {
  try {
    if (statSync(path).size > MAX_LOG_BYTES) renameSync(path, `${path}.1`);
  } catch {
    // There is no log yet, or another command has just moved it.
  }
}
