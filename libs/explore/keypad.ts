import { sleep, type Clock } from '#libs/clock/clock';
import { isEmergencyNumber } from '#libs/line/emergency';
import type { LineCall } from '#libs/line/line';
import type { Action } from '#libs/map/facts';
import { isAnswer, isSpoken, KEYS, phraseOf, SWEEP, WRONG_VALUE } from '#libs/map/inputs';
import type { Question } from '#libs/map/offers';

/** Slow enough for an IVR to begin answering a key before many more have followed. */
const SWEEP_GAP_MS = 200;
/** Keys closer together than this may be taken for one number. */
const ONE_ENTRY_MS = 6000;

/** Turns a call's inputs into key presses and speech. Answers become digits here and nowhere else. */
export class Keypad {
  /** Keys that got no reply, and that a switch may still be collecting. */
  private collected = '';
  private lastKeyMs = -Infinity;
  private wrongValues = 0;

  constructor(
    private readonly call: LineCall,
    private readonly clock: Clock,
    private readonly answers: Readonly<Record<string, string>>,
  ) {}

  /** The IVR has replied, so the next key begins a new entry. */
  clear(): void {
    this.collected = '';
  }

  /** Undefined where the keys, alone or behind those before them, would make an emergency number. */
  async press(input: string, pound: boolean, question?: Question): Promise<Action | undefined> {
    const { call } = this;
    if (input === SWEEP) return this.sweep();
    if (isSpoken(input)) return this.speak(input);
    const keys = this.keysFor(input, question) + (pound ? '#' : '');
    if (call.nowMs() - this.lastKeyMs > ONE_ENTRY_MS) this.clear();
    const entry = this.collected + keys;
    const tails = this.collected.split('').map((_, at) => entry.slice(at));
    if ([keys, ...tails.filter((tail) => tail.length >= 3)].some(isEmergencyNumber)) return undefined;
    const atMs = call.nowMs();
    await call.press(keys);
    this.collected = entry.slice(-3);
    this.lastKeyMs = call.nowMs();
    return { input, atMs, doneMs: this.lastKeyMs, ...(pound ? { pound } : {}) };
  }

  private async speak(input: string): Promise<Action> {
    const atMs = this.call.nowMs();
    await this.call.say(phraseOf(input));
    return { input, atMs, doneMs: this.call.nowMs() };
  }

  private keysFor(input: string, question: Question | undefined): string {
    if (!isAnswer(input) && input !== WRONG_VALUE) return input;
    const name = (question?.input ?? input).slice(1, -1);
    const value = Object.hasOwn(this.answers, name) ? (this.answers[name] ?? '') : '';
    const terminator = question?.request.terminator ?? '';
    const keys = value.endsWith(terminator) ? value : value + terminator;
    if (input !== WRONG_VALUE) return keys;
    const shift = (this.wrongValues++ % 9) + 1;
    return keys.replace(/\d/g, (digit) => String((Number(digit) + shift) % 10));
  }

  /** Stops at the first sound, since the line is then no longer the silent one that was read. */
  private async sweep(): Promise<Action> {
    const { call } = this;
    const atMs = call.nowMs();
    const heard = call.segments.length;
    for (const key of KEYS) {
      const spoken = [...call.segments.slice(heard), call.playing].some((segment) => segment?.kind === 'speech');
      if (spoken || call.ending) break;
      await call.press(key);
      await sleep(this.clock, SWEEP_GAP_MS);
    }
    return { input: SWEEP, atMs, doneMs: call.nowMs() };
  }
}
