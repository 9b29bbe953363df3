import { Ear } from '#libs/audio/ear';
import type { SoundLibrary } from '#libs/audio/library';
import type { Clock } from '#libs/clock/clock';
import { synthesise } from '#libs/speech/voice';
import type { Ending, NetworkReport } from './ending.js';
import type { Line, LineCall, Segment } from './line.js';
import type { Frame, Phone, PhoneCall } from './phone.js';

/** A Line that listens to a Phone's audio, and knows by ear the sounds that are in `library`. */
export function listeningLine(phone: Phone, library: SoundLibrary, clock: Clock): Line {
  return { dial: (target) => new ListeningCall(phone, target, library, clock) };
}

class ListeningCall implements LineCall {
  answeredMs: number | undefined;
  ending: Ending | undefined;
  private readonly ear: Ear;
  private readonly listeners = new Set<() => void>();
  private readonly call: PhoneCall;
  private lastState = '';

  constructor(
    phone: Phone,
    target: string,
    library: SoundLibrary,
    private readonly clock: Clock,
  ) {
    this.ear = new Ear(library);
    this.lastState = this.state();
    this.call = phone.dial(target, {
      onFrame: (frame) => this.hear(frame),
      onAnswer: () => (this.answeredMs ??= this.nowMs()),
      onEnd: (ending) => this.end(ending),
    });
  }

  get segments(): readonly Segment[] {
    return this.ear.segments;
  }

  get playing(): Segment | undefined {
    return this.ear.playing;
  }

  nowMs(): number {
    return this.ear.nowMs;
  }

  listen(atMostMs: number): Promise<void> {
    if (this.ending) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        this.listeners.delete(wake);
        cancel?.();
        resolve();
      };
      // A timer of Infinity would fire at once.
      const cancel = atMostMs === Infinity ? undefined : this.clock.after(atMostMs, wake);
      this.listeners.add(wake);
    });
  }

  async press(keys: string): Promise<void> {
    if (keys !== '') await this.interrupt(() => this.call.press(keys));
  }

  async say(words: string): Promise<void> {
    if (!this.ending) await this.play(await synthesise(words));
  }

  async play(samples: Int16Array): Promise<void> {
    if (samples.length > 0 && !this.ending) await this.interrupt(() => this.call.play(samples));
  }

  hangUp(): Promise<void> {
    this.ear.hangingUp();
    return this.call.hangUp();
  }

  network(): NetworkReport | undefined {
    return this.call.network();
  }

  recording(): Int16Array | undefined {
    return this.ear.recording();
  }

  /** Tells the ear that a prompt which stops meanwhile may have been cut short. */
  private async interrupt(send: () => Promise<void>): Promise<void> {
    const sent = this.ear.pressing();
    try {
      await send();
    } finally {
      sent();
    }
  }

  private hear({ samples, lost }: Frame): void {
    this.ear.hear(samples, lost);
    const state = this.state();
    if (state !== this.lastState) this.wakeAll();
    this.lastState = state;
  }

  private end(ending: Ending): void {
    if (ending.by === 'us' || ending.by === 'failure') this.ear.hangingUp();
    this.ear.finish();
    this.ending = ending;
    this.wakeAll();
  }

  /** All that `listen` waits for a change in. */
  private state(): string {
    const { segments, playing } = this.ear;
    return `${segments.length} ${playing?.kind} ${playing?.sounds.join()}`;
  }

  private wakeAll(): void {
    for (const wake of this.listeners) wake();
  }
}
