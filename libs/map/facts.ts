import type { Ending, NetworkReport } from '#libs/line/ending';
import type { Segment } from '#libs/line/line';

/** What the caller did to begin a step. */
export interface Action {
  /** `dial`, `timeout`, keys, `{answer name}` (never its value), or one of the other inputs in inputs.ts. */
  input: string;
  /** When the first key went. For a timeout, when the prompt ended. */
  atMs: number;
  doneMs: number;
  /** `#` followed the key, to end the wait for another digit. */
  pound?: boolean;
}

/** One input, and the turn that the IVR took in reply. */
export interface Step {
  action: Action;
  /** Everything that ended after the action began. */
  segments: Segment[];
  untilMs: number;
  /** The IVR was waiting for an input; we moved on while it spoke; or it ended the call. */
  close: 'waiting' | 'cut' | 'hangup' | 'transfer';
  destination?: string;
}

/** A piece of work at a place. Whoever claims it first does it. */
export interface Goal {
  place: number;
  input: string;
}

/** A crawl is a log of facts, only ever appended to. The map is a pure function of that log. */
export type Fact =
  /** A new sound's audio is in storage, so that other workers can know it by ear. */
  | { type: 'sound'; sound: string }
  /** What a sound says, with answers masked. A higher `edition` comes from transcribing a stored crawl anew. */
  | { type: 'words'; sound: string; text: string; language: string; imprint?: string; edition?: number }
  /** The scheduler wants a call. */
  | { type: 'walk'; call: string; goal: Goal }
  /** A worker is about to place it. */
  | { type: 'dial'; call: string }
  | { type: 'claim'; call: string; index: number; goal: Goal }
  | { type: 'step'; call: string; index: number; step: Step }
  | { type: 'end'; call: string; ending: Ending; durationMs: number; recorded: boolean; network?: NetworkReport }
  /** The answer to a `Query`: one entry for each alternative, or null from an engine that cannot tell. */
  | { type: 'second-reading'; query: string; plausible: boolean[] | null }
  /** The user stopped the crawl, or took it up again. `id` is anything unique. */
  | { type: 'stop'; id: string; reason: string }
  | { type: 'resume'; id: string };

/** Two facts with one key are the same fact, and the log keeps the first. */
export function keyOf(fact: Fact): string {
  switch (fact.type) {
    case 'sound':
      return `sound:${fact.sound}`;
    case 'words':
      return `words:${fact.sound}:${fact.edition ?? 0}`;
    case 'claim':
    case 'step':
      return `${fact.type}:${fact.call}:${fact.index}`;
    case 'walk':
    case 'dial':
    case 'end':
      return `${fact.type}:${fact.call}`;
    case 'second-reading':
      return `second-reading:${fact.query}`;
    case 'stop':
    case 'resume':
      return `${fact.type}:${fact.id}`;
  }
}

/** Sounds as they were heard one after another. Their clips, joined by the pauses, make the audio of a turn. */
export type SoundRun = { sound: string; pauseMs: number }[];

/** Asks whether a key was misheard. It maps onto `Recogniser.couldBe`. */
export interface Query {
  id: string;
  run: SoundRun;
  language: string;
  written: string;
  alternatives: string[];
}
