import { isSpoken, phraseOf, SAY } from '#libs/map/inputs';
import type { Chance } from './chance.js';
import { asks, mannersAt, stateOf } from './ivr.js';
import type { AskingState, EndState, ForkState, Ivr, IvrManners, Prompt } from './ivr.js';
import type { KeyFilter, Playout } from './playout.js';
import { spokenInputsAt, understand } from './understanding.js';

/** The North American cadence. */
export const RING = { onMs: 2000, offMs: 4000 };
export const TONE_MS = { ringing: RING.onMs, music: 16_000, beep: 500 } as const;
/** A person gives a silent caller about this long, twice. */
const PATIENCE_MS = 5000;
const LONGEST_VOICEMAIL_MS = 60_000;
/** Lets the last word reach the caller ahead of the BYE. */
export const BEFORE_HANG_UP_MS = 400;
/** Far enough into a phrase for some words to be heard, and plainly short of its end. */
const MID_PROMPT_SHARE = 0.6;
/** Every state takes time, so that a ring of wordless ones cannot spin. */
const STATE_CHANGE_MS = 10;
const LONGEST_ENTRY = 32;

/** What is said beyond the IVR, once it has put a call through. */
export const AGENT_PROMPTS = {
  ringing: [],
  music: [],
  queue: ['All of our agents are busy. Please continue to hold.'],
  person: [
    { pauseMs: 1000 },
    'Hello, this is Robin speaking. How can I help you?',
    { pauseMs: PATIENCE_MS },
    'Hello? Is anybody there?',
    { pauseMs: PATIENCE_MS },
  ],
} satisfies Record<string, Prompt>;

const anyKey: KeyFilter = () => true;
const noKey: KeyFilter = () => false;

export interface DialogueSetting {
  ivr: Ivr;
  playout: Playout;
  chance: Chance;
  takeFork(name: string, fork: ForkState): string;
  onState(name: string): void;
}

/** Plays an IVR to one caller. */
export class Dialogue {
  private readonly playout: Playout;
  private lastAsked: AskingState | undefined;

  constructor(private readonly setting: DialogueSetting) {
    this.playout = setting.playout;
  }

  /** Resolves when the IVR wants to hang up. */
  async run(): Promise<void> {
    let name: string | null = this.setting.ivr.start;
    while (name !== null) {
      this.setting.onState(name);
      await this.playout.delay(STATE_CHANGE_MS);
      name = await this.visit(name);
    }
  }

  private async visit(name: string): Promise<string | null> {
    const state = stateOf(this.setting.ivr, name);
    if (state.kind === 'fork') return this.setting.takeFork(name, state);
    const manners = mannersAt(this.setting.ivr, state);
    if (asks(state)) return this.ask(state, manners);
    if (state.kind === 'message') {
      await this.tell(state.say, manners);
      return state.next;
    }
    await this.end(state, manners);
    return null;
  }

  private async ask(state: AskingState, manners: IvrManners): Promise<string | null> {
    const keys = new Map(Object.entries(state.keys ?? {}));
    const ignores = state.kind === 'menu' && manners.wrongKey === 'ignore';
    const heeds: KeyFilter = ignores
      ? (key) => isSpoken(key) || [...keys.keys()].some((known) => known.startsWith(key))
      : anyKey;
    for (let tried = 0; manners.tries === 'unlimited' || tried < manners.tries; tried++) {
      const prompt = this.lastAsked === state ? (state.sayAgain ?? state.say) : state.say;
      this.lastAsked = state;
      await this.say(prompt, manners, manners.bargeIn === 'no' ? noKey : heeds);
      const pressed = await this.playout.waitForInput(manners.timeoutMs, heeds);
      const entry = pressed ? await this.readEntry(state, manners) : 'timeout';
      await this.playout.delay(manners.responseDelayMs);
      const next = keys.get(entry) ?? (pressed ? takeValue(state, entry) : undefined);
      if (next !== undefined) return next;
      if (!pressed) await this.tell(manners.noInputPrompt, manners);
      else if (isSpoken(entry)) await this.tell(manners.notUnderstoodPrompt, manners);
      else if (state.kind === 'input' || manners.wrongKey === 'message') {
        await this.tell(manners.wrongKeyPrompt, manners);
      }
    }
    await this.say(manners.givingUpPrompt, manners, noKey);
    if (manners.givesUpTo === null) await this.playout.delay(BEFORE_HANG_UP_MS);
    return manners.givesUpTo;
  }

  private async readEntry(state: AskingState, manners: IvrManners): Promise<string> {
    let entry = '';
    do {
      const key = this.playout.takeKey();
      if (isSpoken(key)) return understand(phraseOf(key), spokenInputsAt(state)) ?? SAY;
      entry += key;
      if (entry.endsWith('#') && state.kind === 'input') break;
      if (entry.endsWith('#') && manners.poundEndsEntry) return state.keys?.[entry] ? entry : entry.slice(0, -1) || '#';
    } while (wantsMore(state, entry, manners) && (await this.playout.wait(manners.digitWaitMs, anyKey)));
    return entry;
  }

  private async end(state: EndState, manners: IvrManners): Promise<void> {
    const midPrompt = state.kind === 'hangup' && state.midPrompt;
    await this.say(state.say, manners, noKey, midPrompt ? MID_PROMPT_SHARE : 1);
    switch (state.kind) {
      case 'hangup':
        return this.playout.delay(midPrompt ? 0 : BEFORE_HANG_UP_MS);
      case 'silence':
        return new Promise(() => undefined);
      case 'voicemail':
        await this.tone('beep');
        await this.playout.wait(LONGEST_VOICEMAIL_MS, noKey);
        return;
      case 'transfer':
        return this.putThrough(state.to, manners);
    }
  }

  private async putThrough(to: keyof typeof AGENT_PROMPTS, manners: IvrManners): Promise<void> {
    if (to !== 'music') await this.tone('ringing');
    do {
      if (to === 'ringing') await this.playout.wait(RING.offMs, noKey);
      if (to !== 'person') await this.tone(to === 'ringing' ? 'ringing' : 'music');
      await this.say(AGENT_PROMPTS[to], manners, noKey);
    } while (to !== 'person');
  }

  private tone(kind: keyof typeof TONE_MS): Promise<boolean> {
    return this.playout.play({ kind, durationMs: TONE_MS[kind] }, noKey);
  }

  /** Plays a prompt that asks for nothing. */
  private async tell(prompt: Prompt | undefined, manners: IvrManners): Promise<void> {
    const interrupted = await this.say(prompt, manners, manners.bargeIn === 'no' ? noKey : anyKey);
    if (interrupted && manners.bargeIn === 'skips-message') this.playout.takeKey();
  }

  private async say(
    prompt: Prompt | undefined,
    { playback }: IvrManners,
    interrupts: KeyFilter,
    shareOfLast = 1,
  ): Promise<boolean> {
    const parts = prompt ?? [];
    for (const [index, part] of parts.entries()) {
      if (typeof part !== 'string' && 'pauseMs' in part) {
        if (await this.playout.wait(part.pauseMs, interrupts)) return true;
        continue;
      }
      const phrase = typeof part !== 'string' && 'oneOf' in part ? this.setting.chance.pick(part.oneOf) : part;
      const share = index === parts.length - 1 ? shareOfLast : 1;
      if (await this.playout.play({ kind: 'speech', phrase, playback }, interrupts, share)) return true;
    }
    return false;
  }
}

function wantsMore(state: AskingState, entry: string, manners: IvrManners): boolean {
  if (entry.length >= LONGEST_ENTRY) return false;
  if (state.kind === 'input') return !state.value || state.value.endsWith('#') || entry.length < state.value.length;
  return manners.alwaysWaits || Object.keys(state.keys).some((key) => key !== entry && key.startsWith(entry));
}

function takeValue(state: AskingState, entry: string): string | undefined {
  if (state.kind !== 'input' || isSpoken(entry)) return undefined;
  return (state.value === undefined ? entry !== '#' : entry === state.value) ? state.next : undefined;
}
