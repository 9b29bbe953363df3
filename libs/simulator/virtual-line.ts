import { SAMPLES_PER_MS } from '#libs/audio/samples';
import { sleep, type Clock } from '#libs/clock/clock';
import type { Ending } from '#libs/line/ending';
import type { Line, LineCall, Segment } from '#libs/line/line';
import { Chance } from './chance.js';
import type { Ivr } from './ivr.js';
import { Switchboard, type Bill, type Connection } from './switchboard.js';
import { VirtualEar } from './virtual-ear.js';
import { spokenWords, VirtualSounds, type VirtualRecogniser } from './virtual-sounds.js';

export interface VirtualIvrOptions {
  clock: Clock;
  seed: number;
  /** The chance that a key press never arrives. */
  keyLoss?: number;
  /** The chance that an announced key is written wrongly, for good. */
  mishear?: number;
  /** Each playing of a phrase is a new sound. */
  freshSpeech?: boolean;
}

export interface VirtualIvr {
  line: Line;
  recogniser: VirtualRecogniser;
  bill: Bill;
}

/** The IVR has a key when its tone ends; a gap follows before the next. */
const KEY = { toneMs: 100, gapMs: 40 };
/** A caller says about 150 words a minute. */
const SAID_WORD_MS = 400;
/** A refusal takes a round trip, so a caller who redials at once still lets time pass. */
const REFUSAL_MS = 50;

/** An IVR on a line without audio. Every target reaches it. */
export function virtualIvr(ivr: Ivr, options: VirtualIvrOptions): VirtualIvr {
  const { clock, seed, keyLoss = 0, mishear = 0, freshSpeech = false } = options;
  const switchboard = new Switchboard(ivr, clock, seed);
  const sounds = new VirtualSounds({ seed, mishear, freshSpeech });
  const chance = new Chance(`keys ${seed}`);
  return {
    line: { dial: () => new VirtualCall(clock, switchboard, sounds, () => chance.happens(keyLoss)) },
    recogniser: { textOf: (id) => sounds.textOf(id), couldBe: (ids, alternative) => sounds.couldBe(ids, alternative) },
    bill: switchboard.bill,
  };
}

export class VirtualCall implements LineCall {
  answeredMs: number | undefined;
  ending: Ending | undefined;
  private mediaBeganMs: number | undefined;
  private keysSent = Promise.resolve();
  private readonly listeners = new Set<() => void>();
  private readonly ear: VirtualEar;
  private readonly connection: Connection | undefined;

  constructor(
    private readonly clock: Clock,
    switchboard: Pick<Switchboard, 'connect'>,
    sounds: VirtualSounds,
    private readonly losesKey: () => boolean,
  ) {
    const mediaClock: Clock = { nowMs: () => this.nowMs(), after: (delayMs, action) => clock.after(delayMs, action) };
    this.ear = new VirtualEar(mediaClock, sounds, () => this.wake());
    this.connection = switchboard.connect({
      startEarlyMedia: () => (this.mediaBeganMs = clock.nowMs()),
      answer: () => {
        this.mediaBeganMs ??= clock.nowMs();
        this.answeredMs = this.nowMs();
      },
      startSound: (sound) => this.ear.startSound(sound),
      endSound: (cut) => this.ear.endSound(cut),
      hangUp: () => this.end({ by: 'ivr' }),
    });
    if (this.connection) return;
    const message = 'The IVR is busy (486): all of its channels are taken. Try a lower --concurrency.';
    clock.after(REFUSAL_MS, () => this.end({ by: 'failure', cause: 'busy', status: 486, message }));
  }

  get segments(): readonly Segment[] {
    return this.ear.segments;
  }

  get playing(): Segment | undefined {
    return this.ear.playing;
  }

  nowMs(): number {
    return this.mediaBeganMs === undefined ? 0 : this.clock.nowMs() - this.mediaBeganMs;
  }

  listen(atMostMs: number): Promise<void> {
    if (this.ending) return Promise.resolve();
    return new Promise((resolve) => {
      const listener = (): void => {
        cancel();
        this.listeners.delete(listener);
        resolve();
      };
      const cancel = this.clock.after(atMostMs, listener);
      this.listeners.add(listener);
    });
  }

  press(keys: string): Promise<void> {
    this.keysSent = this.keysSent.then(() => this.send(keys));
    return this.keysSent;
  }

  /** An IVR that understands speech has the words when the last has been said. */
  async say(words: string): Promise<void> {
    const count = spokenWords(words).length;
    if (count === 0) return;
    this.connection?.beginSpeaking();
    await this.pass(count * SAID_WORD_MS);
    if (!this.ending) this.connection?.say(words);
  }

  play(samples: Int16Array): Promise<void> {
    return this.pass(samples.length / SAMPLES_PER_MS);
  }

  hangUp(): Promise<void> {
    this.connection?.hangUp();
    this.end({ by: 'us' });
    return Promise.resolve();
  }

  network(): undefined {
    return undefined;
  }

  recording(): undefined {
    return undefined;
  }

  private async send(keys: string): Promise<void> {
    for (const key of keys) {
      if (this.ending) return;
      await sleep(this.clock, KEY.toneMs);
      if (!this.losesKey()) this.connection?.press(key);
      await sleep(this.clock, KEY.gapMs);
    }
  }

  /** Lets time pass, but not beyond the end of the call. */
  private async pass(durationMs: number): Promise<void> {
    const untilMs = this.clock.nowMs() + durationMs;
    while (!this.ending && this.clock.nowMs() < untilMs) await this.listen(untilMs - this.clock.nowMs());
  }

  end(ending: Ending): void {
    if (this.ending) return;
    this.ear.flush();
    this.ending = ending;
    this.wake();
  }

  private wake(): void {
    for (const listener of this.listeners) listener();
  }
}
