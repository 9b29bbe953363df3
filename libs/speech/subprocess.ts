import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Socket } from 'node:net';
import { getPriority, setPriority } from 'node:os';
import { reasonOf, SpeechError } from './error.js';

/** Enough that the media clock always wins a core, not so much that a waiting call is starved of its words. */
const NICENESS = 5;
const LOWEST_PRIORITY = 19;
const KEPT_STDERR_CHARACTERS = 600;

type Answer<Reply> = { reply: Reply } | { failure: string };
type Outcome<Reply> = Answer<Reply> | { death: string };

export interface SubprocessOptions {
  /** What the user would call it: "speech recogniser". */
  name: string;
  /** The module that calls `serve`, as a `#libs/...` specifier. */
  entry: string;
  /** It is ended after this long without work, to give its memory back. */
  idleMs?: number;
}

/** A child process that answers one request at a time. It starts on demand, and again if it dies. */
export class Subprocess<Request extends object, Reply> {
  private child: ChildProcess | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private idleTimer: NodeJS.Timeout | undefined;
  private stderr = '';
  private closed = false;

  constructor(private readonly options: SubprocessOptions) {}

  get pid(): number | undefined {
    return this.child?.pid;
  }

  ask(request: Request): Promise<Reply> {
    const reply = this.queue.then(() => this.askNow(request));
    this.queue = reply.catch(() => undefined);
    return reply;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.stop();
  }

  private async askNow(request: Request): Promise<Reply> {
    let outcome = await this.exchange(request);
    if ('death' in outcome) outcome = await this.exchange(request);
    if ('reply' in outcome) return outcome.reply;
    if ('failure' in outcome) throw new SpeechError(outcome.failure);
    const advice = `Is the machine out of memory? ${this.stderr}`.trim();
    throw new SpeechError(`The ${this.options.name} stopped twice in a row (${outcome.death}). ${advice}`);
  }

  private async exchange(request: Request): Promise<Outcome<Reply>> {
    if (this.closed) return { failure: `The ${this.options.name} has been closed.` };
    clearTimeout(this.idleTimer);
    const child = (this.child ??= this.start());
    child.ref();
    const outcome = await new Promise<Outcome<Reply>>((resolve) => {
      const finish = (result: Outcome<Reply>): void => {
        child.off('message', finish).off('exit', onExit).off('error', onError);
        resolve(result);
      };
      const onExit = (code: number | null, signal: string | null): void =>
        finish({ death: signal ?? `status ${code}` });
      const onError = (error: Error): void => finish({ death: error.message });
      child.on('message', finish).on('exit', onExit).on('error', onError).send(request);
    });
    if ('death' in outcome) await this.stop();
    else this.rest(child);
    return outcome;
  }

  private rest(child: ChildProcess): void {
    if (this.closed) return;
    child.unref();
    if (this.options.idleMs === undefined) return;
    this.idleTimer = setTimeout(() => void this.stop(), this.options.idleMs).unref();
  }

  private start(): ChildProcess {
    const child = fork(createRequire(import.meta.url).resolve(this.options.entry), {
      execArgv: ['--no-warnings'],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    const forget = (): void => {
      if (this.child === child) this.child = undefined;
    };
    child.on('exit', forget).on('error', forget);
    this.stderr = '';
    child.stderr?.on('data', (chunk: Buffer) => {
      this.stderr = (this.stderr + chunk.toString()).slice(-KEPT_STDERR_CHARACTERS);
    });
    child.channel?.unref();
    if (child.stderr instanceof Socket) child.stderr.unref();
    lowerPriority(child.pid);
    return child;
  }

  private async stop(): Promise<void> {
    const child = this.child;
    this.child = undefined;
    clearTimeout(this.idleTimer);
    if (!child?.kill('SIGKILL')) return;
    child.ref();
    await once(child, 'exit');
  }
}

function lowerPriority(pid: number | undefined): void {
  try {
    if (pid !== undefined) setPriority(pid, Math.min(LOWEST_PRIORITY, getPriority() + NICENESS));
  } catch {
    // Some sandboxes forbid it, and the work is still worth doing.
  }
}

/** The child's side. It lives exactly as long as its parent, which alone decides what Ctrl-C means. */
export function serve<Request, Reply>(handle: (request: Request) => Promise<Reply>): void {
  process.on('SIGINT', () => undefined);
  // Not `exit`: a native library's teardown can hang or crash, and there is nothing to save.
  process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  const answer = (message: Answer<Reply>): void => void process.send?.(message);
  process.on('message', (request: Request) => {
    handle(request).then(
      (reply) => answer({ reply }),
      (error: unknown) => answer({ failure: error instanceof SpeechError ? error.message : reasonOf(error) }),
    );
  });
}
