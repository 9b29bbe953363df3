import { systemClock } from '#libs/clock/clock';
import { Keypad } from '#libs/explore/keypad';
import type { LineCall, Segment } from '#libs/line/line';
import { UserError } from '#libs/platform/user-error';
import type { Period } from '#libs/trace/secrets';
import type { Entry, Step } from './steps.js';

/** Prompts pause for 1.5 s and more in the middle. */
export const PROMPT_END_MS = 2000;
/** Longer than an IVR waits for another digit, which is 3 to 5 s. */
export const REPLY_MS = 8000;
/** Longer than a jingle. */
const QUEUE_MUSIC_MS = 15_000;
export const TICK_MS = 100;

/** Times are milliseconds into the recording. */
export interface Press {
  shown: string;
  atMs: number;
  doneMs: number;
}

/** Of the same clock as the traces. */
export function epochMs(): number {
  return performance.timeOrigin + performance.now();
}

/** Presses the keys of one call, and notes when. */
export class Caller {
  readonly presses: Press[] = [];
  readonly keying: Period[] = [];
  /** When the first answer was keyed in, in the recording's time. */
  firstSecretMs: number | undefined;
  /** The call was put through to where a person may pick up. */
  wasPutThrough = false;
  readonly #keypad: Keypad;
  #isLeaving = false;

  constructor(
    private readonly call: LineCall,
    private readonly greetingMs: number,
    private readonly onPress: (press: Press) => void,
  ) {
    this.#keypad = new Keypad(call, systemClock, {});
  }

  get isOver(): boolean {
    return this.#isLeaving || this.call.ending !== undefined;
  }

  hangUp(): Promise<void> {
    this.#isLeaving = true;
    return this.call.hangUp();
  }

  /** Each entry waits for the prompt to end, unless a wait stands before it. So does the end, to hear the last reply. */
  async follow(steps: readonly Step[]): Promise<void> {
    for (const [index, step] of [...steps, undefined].entries()) {
      if (step?.is !== 'wait' && steps[index - 1]?.is !== 'wait') await this.#hearOut();
      if (step === undefined || this.wasPutThrough) return;
      await this.take(step);
    }
  }

  /** Takes a step now, or as soon as there is a line to take it on. */
  async take(step: Step): Promise<void> {
    const { call } = this;
    await this.#until(() => call.answeredMs !== undefined || this.#soundsSince(0).some(isSpeech));
    if (this.isOver) return;
    if (step.is === 'entry') return this.#press(step);
    const endMs = call.nowMs() + step.ms;
    return this.#until(() => call.nowMs() >= endMs);
  }

  async #press({ keys, shown, isSecret }: Entry): Promise<void> {
    // Only a whole reply shows that the keys before were taken, and are not the start of a number.
    if (this.#hasPromptEnded(this.presses.at(-1)?.atMs ?? 0)) this.#keypad.clear();
    const period = { fromMs: epochMs(), toMs: Infinity };
    if (isSecret) this.keying.push(period);
    const action = await this.#keypad.press(keys, false);
    period.toMs = epochMs();
    if (action === undefined) {
      throw new UserError('Behind the keys before it, that could make an emergency number. It was not keyed.');
    }
    if (isSecret) this.firstSecretMs ??= action.atMs;
    const press = { shown, atMs: action.atMs, doneMs: action.doneMs };
    this.presses.push(press);
    this.onPress(press);
  }

  #hearOut(): Promise<void> {
    const { call } = this;
    const last = this.presses.at(-1);
    const sinceMs = last?.atMs ?? 0;
    return this.#until(() => {
      const heard = this.#soundsSince(sinceMs);
      const firstSpeechMs = this.#soundsSince(0).find(isSpeech)?.endMs ?? Infinity;
      this.wasPutThrough = heard.some((sound) => sound.startMs >= firstSpeechMs && leadsToPerson(sound));
      if (this.wasPutThrough || this.#hasPromptEnded(sinceMs)) return true;
      const waitingSinceMs = Math.max(last?.doneMs ?? call.answeredMs ?? Infinity, heard.at(-1)?.endMs ?? 0);
      return call.nowMs() - waitingSinceMs >= (last ? REPLY_MS : this.greetingMs);
    });
  }

  #hasPromptEnded(sinceMs: number): boolean {
    const heard = this.#soundsSince(sinceMs).filter(({ startMs }) => startMs >= sinceMs);
    return heard.some(isSpeech) && this.call.nowMs() - heard.at(-1)!.endMs >= PROMPT_END_MS;
  }

  #soundsSince(sinceMs: number): Segment[] {
    const { segments, playing } = this.call;
    return [...segments, ...(playing ? [playing] : [])].filter(({ endMs }) => endMs > sinceMs);
  }

  async #until(isTime: () => boolean): Promise<void> {
    while (!this.isOver && !isTime()) await this.call.listen(TICK_MS);
  }
}

export const isSpeech = ({ kind }: Segment): boolean => kind === 'speech';

function leadsToPerson({ kind, startMs, endMs }: Segment): boolean {
  return kind === 'ringing' || (kind === 'music' && endMs - startMs >= QUEUE_MUSIC_MS);
}
