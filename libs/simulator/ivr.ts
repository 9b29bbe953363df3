/** Words spoken without a pause. Over SIP they are synthesised, unless they come with an 8 kHz recording. */
export type Phrase = string | { text: string; recording: Int16Array };

/** Phrases, with a short gap between them. `oneOf` is drawn anew each time that it plays. */
export type Prompt = readonly (Phrase | { pauseMs: number } | { oneOf: readonly Phrase[] })[];

export interface PlaybackFaults {
  /** Added to the level of normal speech. */
  gainDb?: number;
  clipped?: boolean;
  /** Holes of digital silence in each phrase. */
  dropouts?: number;
}

export interface IvrManners {
  /**
   * What a key does while a prompt plays. `yes`: it cuts the prompt short and counts at the next menu or input.
   * `no`: it is thrown away. `skips-message`: as `yes` in a menu's prompt, but it only skips a message and is swallowed.
   */
  bargeIn: 'yes' | 'no' | 'skips-message';
  timeoutMs: number;
  /** How many wrong or missing inputs it takes to give up. */
  tries: number | 'unlimited';
  givingUpPrompt: Prompt;
  /** The state that follows giving up. With null it hangs up. */
  givesUpTo: string | null;
  /** `message` plays `wrongKeyPrompt`; `restart` silently starts again; with `ignore` the prompt plays on. */
  wrongKey: 'message' | 'restart' | 'ignore';
  wrongKeyPrompt: Prompt;
  noInputPrompt: Prompt;
  /** After speech that is none of a menu's `say:` inputs. */
  notUnderstoodPrompt: Prompt;
  digitWaitMs: number;
  /** It waits for another digit even where no longer key exists. */
  alwaysWaits: boolean;
  poundEndsEntry: boolean;
  /** The silence between an entry and the response to it. */
  responseDelayMs: number;
  playback: PlaybackFaults;
}

interface Speaking {
  say?: Prompt;
  manners?: Partial<IvrManners>;
}

export interface MenuState extends Speaking {
  kind: 'menu';
  /** The wording on a repeat: after a failed try, or when no other menu came between. */
  sayAgain?: Prompt;
  /** The state for each input: `1`, `*`, `415`, `say:billing` or `timeout`. */
  keys: Readonly<Record<string, string>>;
}

export interface InputState extends Speaking {
  kind: 'input';
  sayAgain?: Prompt;
  name: string;
  /** The keys to press, with any closing `#`. Without it, any value is taken. */
  value?: string;
  next: string;
  /** Inputs that are accepted in place of the value, as in a menu. */
  keys?: Readonly<Record<string, string>>;
}

export interface MessageState extends Speaking {
  kind: 'message';
  next: string;
}

export interface ForkState {
  kind: 'fork';
  /** Turns are counted over all calls. */
  by: 'turn' | 'chance';
  to: readonly string[];
}

/** No key has any effect at an end. */
export type EndState = Speaking &
  (
    | { kind: 'hangup'; midPrompt?: boolean }
    | { kind: 'silence' }
    | { kind: 'transfer'; to: 'ringing' | 'queue' | 'music' | 'person' }
    | { kind: 'voicemail' }
  );

export type AskingState = MenuState | InputState;
export type IvrState = AskingState | MessageState | ForkState | EndState;

/** An IVR as plain data. */
export interface Ivr {
  start: string;
  states: Readonly<Record<string, IvrState>>;
  manners?: Partial<IvrManners>;
  /** How long it rings, with no media, before anything plays. */
  ringMs?: number;
  /** How long it plays before it answers. */
  earlyMediaMs?: number;
  /** Calls beyond this many at once are refused as busy. */
  channels?: number;
}

export const DEFAULT_MANNERS: IvrManners = {
  bargeIn: 'yes',
  timeoutMs: 5000,
  tries: 3,
  givingUpPrompt: ['Please call again later. Goodbye.'],
  givesUpTo: null,
  wrongKey: 'message',
  wrongKeyPrompt: ['That is not a valid choice.'],
  noInputPrompt: [],
  notUnderstoodPrompt: ["Sorry, I didn't get that."],
  digitWaitMs: 2000,
  alwaysWaits: false,
  poundEndsEntry: true,
  responseDelayMs: 200,
  playback: {},
};

export function mannersAt(ivr: Ivr, state: IvrState): IvrManners {
  return { ...DEFAULT_MANNERS, ...ivr.manners, ...(state.kind === 'fork' ? {} : state.manners) };
}

export function stateOf(ivr: Ivr, name: string): IvrState {
  const state = Object.hasOwn(ivr.states, name) ? ivr.states[name] : undefined;
  if (!state) throw new Error(`The IVR leads to "${name}", but has no such state. Add it, or correct the name.`);
  return state;
}

export const asks = (state: IvrState): state is AskingState => state.kind === 'menu' || state.kind === 'input';

export const wordsOf = (phrase: Phrase): string => (typeof phrase === 'string' ? phrase : phrase.text);

/** Every phrase that a prompt may play. */
export function phrasesOf(prompt: Prompt = []): Phrase[] {
  return prompt.flatMap((part) => {
    if (typeof part === 'string' || 'text' in part) return [part];
    return 'oneOf' in part ? part.oneOf : [];
  });
}

/** The states that can come next, giving up aside. */
export function successorsOf(state: IvrState): readonly string[] {
  if (state.kind === 'fork') return state.to;
  return [...('next' in state ? [state.next] : []), ...(asks(state) ? Object.values(state.keys ?? {}) : [])];
}

/** Throws if a call could come to a state that is not there. */
export function checkIvr(ivr: Ivr): void {
  stateOf(ivr, ivr.start);
  for (const [name, state] of Object.entries(ivr.states)) {
    if (state.kind === 'fork' && state.to.length === 0) throw new Error(`The fork "${name}" leads nowhere.`);
    for (const next of successorsOf(state)) stateOf(ivr, next);
    const { givesUpTo } = mannersAt(ivr, state);
    if (givesUpTo !== null) stateOf(ivr, givesUpTo);
  }
}
