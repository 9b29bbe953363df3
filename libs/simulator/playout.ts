import type { Clock } from '#libs/clock/clock';
import type { Phrase, PlaybackFaults } from './ivr.js';

export type Sound =
  | { kind: 'speech'; phrase: Phrase; playback: PlaybackFaults }
  | { kind: 'ringing' | 'music' | 'beep'; durationMs: number };

/** The caller's side of a simulated call: real audio over SIP, or events in virtual time. */
export interface Caller {
  /** Media begins before the answer. */
  startEarlyMedia(): void;
  answer(): void;
  /** Starts a sound, and says how many milliseconds it lasts. */
  startSound(sound: Sound): number;
  /** The sound is over: `cut` short, or played to its end. */
  endSound(cut: boolean): void;
  hangUp(): void;
}

/** Says of a key whether it interrupts. */
export type KeyFilter = (key: string) => boolean;

/** Long enough for a listener to hear two phrases as two segments. */
const PHRASE_GAP_MS = 350;
/** As many keys as a switch would hold for a caller who types ahead. */
const MOST_KEYS_AHEAD = 64;
/** How soon an overdue timeout follows speech that had no words. */
const SPEAKER_CHECK_MS = 100;

/** Plays sounds and waits for keys on one call. Once stopped, none of its promises resolves. */
export class Playout {
  /** The caller has begun to speak, and the words are still to come. */
  callerSpeaks = false;
  private readonly keys: string[] = [];
  private nextSoundMs = -Infinity;
  private stopped = false;
  private waiting: { interrupts: KeyFilter; finish: (interrupted: boolean) => void; cancel: () => void } | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly caller: Caller,
  ) {}

  press(key: string): void {
    if (this.keys.length < MOST_KEYS_AHEAD) this.keys.push(key);
    if (this.waiting && this.hasKey(this.waiting.interrupts)) this.waiting.finish(true);
  }

  /** Waits for an input as `wait` does, and beyond that for as long as the caller is speaking. */
  async waitForInput(durationMs: number, interrupts: KeyFilter): Promise<boolean> {
    let given = await this.wait(durationMs, interrupts);
    while (!given && this.callerSpeaks) given = await this.wait(SPEAKER_CHECK_MS, interrupts);
    return given;
  }

  takeKey(): string {
    return this.keys.shift() ?? '';
  }

  /** Resolves to true as soon as a key interrupts, and leaves that key to be taken. Other keys are thrown away. */
  wait(durationMs: number, interrupts: KeyFilter): Promise<boolean> {
    return new Promise((resolve) => {
      if (this.stopped) return;
      if (this.hasKey(interrupts)) return resolve(true);
      const finish = (interrupted: boolean): void => {
        cancel();
        this.waiting = undefined;
        resolve(interrupted);
      };
      const cancel = this.clock.after(durationMs, () => finish(false));
      this.waiting = { interrupts, finish, cancel };
    });
  }

  /** Waits, and keeps every key for later. */
  delay(durationMs: number): Promise<void> {
    return new Promise((resolve) => this.clock.after(durationMs, () => this.stopped || resolve()));
  }

  /** Plays the first `share` of a sound, and resolves as `wait` does. */
  async play(sound: Sound, interrupts: KeyFilter, share = 1): Promise<boolean> {
    if (await this.wait(this.nextSoundMs - this.clock.nowMs(), interrupts)) return true;
    const durationMs = this.stopped ? 0 : this.caller.startSound(sound);
    const interrupted = await this.wait(Math.round(durationMs * share), interrupts);
    if (!this.stopped) this.caller.endSound(interrupted || share < 1);
    this.nextSoundMs = this.clock.nowMs() + (interrupted ? 0 : PHRASE_GAP_MS);
    return interrupted;
  }

  stop(): void {
    this.stopped = true;
    this.waiting?.cancel();
    this.waiting = undefined;
  }

  private hasKey(interrupts: KeyFilter): boolean {
    while (this.keys[0] !== undefined && !interrupts(this.keys[0])) this.keys.shift();
    return this.keys.length > 0;
  }
}
