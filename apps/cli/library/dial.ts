import { readRecording, secretsOf } from '#libs/platform/scripts/script-file';
import { UserError } from '#libs/platform/user-error';
import { attemptText } from '#libs/report/script-text';
import { DialledCall } from '#libs/script/dialled-call';
import type { Problem } from '#libs/script/result';
import type { ScriptPorts } from '#libs/script/run';
import { wordingOf, wordingsOf, type Step } from '#libs/script/script';
import { withScriptPorts } from '../scripts/ports.js';
import { NEVER_ABORTED, requestFor, type TargetOptions } from './options.js';

const LOOK_MS = 100;
const where = 'dial';

/** A step of a call went wrong, and the call has been hung up. The message has the word diff. */
export class CallError extends Error {
  override readonly name = 'CallError';

  constructor(
    message: string,
    /** Only `failed` is the IVR's fault. */
    readonly kind: Problem['is'],
  ) {
    super(message);
  }
}

export interface HearOptions {
  /** The longest silence before the prompt. */
  withinSeconds?: number;
  /** Resolve as soon as these words are over, while the IVR goes on. */
  bargeIn?: boolean;
}

/** A live call. Await each step before the next. A step that goes wrong hangs up, and rejects with a CallError. */
export interface Call {
  /** Expects all that the IVR says up to its next wait, written as in a script, and resolves with the words heard. */
  hear(prompt: string | readonly string[], options?: HearOptions): Promise<string>;
  /** Resolves with whatever the IVR says up to its next wait. */
  listen(): Promise<string>;
  press(keys: string): Promise<void>;
  /** Words in the built-in voice, or the path of a WAV file. */
  say(words: string): Promise<void>;
  /** Without `seconds`, the next `hear` sits out the IVR's timeout. */
  staySilent(seconds?: number): Promise<void>;
  expectHangUp(options?: { withinSeconds?: number }): Promise<void>;
  expectTransfer(options?: { to?: string; withinSeconds?: number }): Promise<void>;
  /** What `{name: number}` and `{name: words}` have taken so far. */
  readonly captures: Readonly<Record<string, string>>;
  /** Frees the call, its sockets and its recogniser. Safe at any moment, and more than once. */
  hangUp(): Promise<void>;
}

function callOf(dialled: DialledCall, answers: Record<string, string> | undefined, hangUp: () => Promise<void>): Call {
  let isBusy = false;
  async function take(step: Step): Promise<string> {
    if (isBusy) throw new UserError('The step before is still under way. Await each step of a call.');
    isBusy = true;
    try {
      const recordings = new Map<string, Int16Array>();
      for (const wording of wordingsOf(step)) {
        if ('recording' in wording) recordings.set(wording.recording, await readRecording(wording.recording, where));
      }
      const secrets = secretsOf({ steps: [step] }, { env: process.env, answers });
      const { attempt, heard } = await dialled.take(step, { secrets, recordings });
      if (attempt.problem) throw new CallError(attemptText(attempt), attempt.problem.is);
      if (step.kind === 'end') await hangUp();
      return heard;
    } catch (error) {
      await hangUp();
      throw error;
    } finally {
      isBusy = false;
    }
  }
  const act = (step: Step): Promise<void> => take(step).then(() => undefined);
  return {
    hear: (prompt, options) => take({ ...options, kind: 'hear', where, anyOf: [prompt].flat().map(wordingOf) }),
    listen: () => take({ kind: 'hear', where, anyOf: [{ text: '...' }] }),
    press: (keys) => act({ kind: 'press', where, keys }),
    say: (words) => act({ kind: 'say', where, wording: wordingOf(words) }),
    staySilent: (seconds) => act({ kind: 'wait', where, seconds }),
    expectHangUp: (options) => act({ ...options, kind: 'end', where, by: 'hangup' }),
    expectTransfer: (options) => act({ ...options, kind: 'end', where, by: 'transfer' }),
    captures: dialled.captures,
    hangUp,
  };
}

/** Places a call, and resolves once it is answered or plays early media. */
export async function dial(target: string, options: TargetOptions = {}): Promise<Call> {
  const { signal = NEVER_ABORTED } = options;
  const request = await requestFor(target, options);
  let release: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  let closed: Promise<void>;
  const ports = await new Promise<ScriptPorts>((resolve, reject) => {
    closed = withScriptPorts(request, signal, (opened) => (resolve(opened), released)).catch(reject);
  });
  const hangUp = (): Promise<void> => (release(), closed);
  const letGo = (): void => release();
  // A program that forgets its call still lets it go in the end.
  const cancel = ports.clock.after(1000 * (ports.maxCallSeconds ?? 0), letGo);
  signal.addEventListener('abort', letGo);
  void released.then(() => (cancel(), signal.removeEventListener('abort', letGo)));
  if (signal.aborted) await hangUp();
  signal.throwIfAborted();

  const dialled = new DialledCall(request.target, ports);
  const { call } = dialled;
  while (!call.ending && call.answeredMs === undefined && call.nowMs() === 0) await call.listen(LOOK_MS);
  if (call.ending?.by !== 'failure') return callOf(dialled, request.options.answers, hangUp);
  await hangUp();
  throw new CallError(call.ending.message, 'error');
}
