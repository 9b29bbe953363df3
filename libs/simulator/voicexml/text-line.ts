import { setImmediate as nextTurn } from 'node:timers/promises';
import { sleep } from '#libs/clock/clock';
import { VirtualClock } from '#libs/clock/virtual-clock';
import type { Line, LineCall } from '#libs/line/line';
import type { Application } from '#libs/voicexml/application';
import { VirtualCall } from '../virtual-line.js';
import { VirtualSounds } from '../virtual-sounds.js';
import { Performance } from './performance.js';

export interface TextLineOptions {
  /** In the call's own time. It is hung up then. */
  maxCallSeconds: number;
  signal?: AbortSignal;
}

export interface TextLine {
  line: Line;
  textOf(soundId: string): string;
  /** Hangs up every call, and waits for the application to tidy up. */
  close(): Promise<void>;
}

/** Time for one call. It passes only while the caller listens or acts, and stands still while the application works. */
class CallTime {
  readonly clock = new VirtualClock();
  private working: Promise<unknown> | undefined;
  private onWork = (): void => undefined;
  private queue = Promise.resolve();

  /** The time that the work really took then passes on the call, so that a slow server is a slow reply. */
  async hold<Result>(work: Promise<Result>): Promise<Result> {
    const startMs = performance.now();
    this.working = work.catch(() => undefined).then(() => (this.working = undefined));
    this.onWork();
    const result = await work;
    await sleep(this.clock, Math.round(performance.now() - startMs));
    return result;
  }

  /** Runs the clock until `action` is done. */
  pass(action: Promise<void>): Promise<void> {
    const progress = { done: false };
    const done = action.finally(() => (progress.done = true));
    const run = async (): Promise<void> => {
      // A script that only listens would otherwise never let a signal or another call in.
      await nextTurn();
      while (!progress.done) {
        if (this.working) await Promise.race([done, this.working]);
        else await this.clock.run(Promise.race([done, new Promise<void>((resolve) => (this.onWork = resolve))]));
      }
    };
    return (this.queue = this.queue.then(run));
  }
}

class TextCall extends VirtualCall {
  constructor(
    private readonly time: CallTime,
    ...rest: ConstructorParameters<typeof VirtualCall> extends [unknown, ...infer Rest] ? Rest : never
  ) {
    super(time.clock, ...rest);
  }

  override listen(atMostMs: number): Promise<void> {
    return this.time.pass(super.listen(atMostMs));
  }

  override press(keys: string): Promise<void> {
    return this.time.pass(super.press(keys));
  }
}

/** A VoiceXML application on a Line without audio. Each sentence and audio file is a segment. Every target reaches it. */
export function textLine(application: Application, options: TextLineOptions): TextLine {
  const sounds = new VirtualSounds({ seed: 0, mishear: 0, freshSpeech: false });
  const open = new Map<LineCall, Performance>();
  const { signal, maxCallSeconds } = options;

  function dial(): LineCall {
    const time = new CallTime();
    let performance!: Performance;
    const call: TextCall = new TextCall(
      time,
      {
        connect: (caller) =>
          (performance = new Performance(
            application,
            {
              clock: time.clock,
              caller,
              voice: ({ text }) => Promise.resolve(text),
              work: (work) => time.hold(work),
              endsAtTransfer: true,
            },
            signal,
          )),
      },
      sounds,
      () => false,
    );
    open.set(call, performance);
    time.clock.after(1000 * maxCallSeconds, () => void call.hangUp());
    void performance.ending
      .then(
        (ending) => call.end(ending),
        (error: unknown) =>
          call.end(signal?.aborted ? { by: 'us' } : { by: 'failure', cause: 'dropped', message: String(error) }),
      )
      .then(() => performance.hangUp());
    for (const [earlier, { tidied }] of open) void tidied?.then(() => open.delete(earlier));
    return call;
  }

  async function close(): Promise<void> {
    for (const [call, performance] of open) {
      await call.hangUp();
      await performance.tidied;
    }
  }

  return { line: { dial }, textOf: (id) => sounds.textOf(id), close };
}
