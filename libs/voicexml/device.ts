import type { Grammar } from './grammar.js';
import type { Place } from './report.js';

/**
 * The caller's side of a call: a telephone, a console or a crawler. The interpreter waits for each method, and calls
 * one at a time. If one rejects, the call stops there, no handler runs, and `Application.call` rejects likewise.
 */
export interface Device {
  /** Plays the prompts, and listens. */
  collect(request: InputRequest): Promise<Input>;
  record(request: RecordRequest): Promise<RecordResult>;
  transfer(request: TransferRequest): Promise<TransferResult>;
  /** Plays the last prompts of a call, without listening. */
  play(prompts: Prompt[]): Promise<void>;
}

export interface Audio {
  bytes: Uint8Array;
  mediaType?: string;
}

export interface Recording extends Audio {
  durationMs: number;
}

export type PromptPart =
  /** With its spaces, so that neighbours are joined as they are. `computed` text came from a `<value>`. */
  | { kind: 'text'; text: string; computed: boolean }
  /** Without `audio` the file could not be had, and `alternate` is played instead. `description` is its `<desc>`. */
  | { kind: 'audio'; uri: string; audio?: Audio; alternate: PromptPart[]; description?: string }
  | { kind: 'recording'; recording: Recording }
  | { kind: 'break'; durationMs: number }
  | { kind: 'mark'; name: string };

export interface Prompt {
  parts: PromptPart[];
  bargeIn: boolean;
  bargeInType: 'speech' | 'hotword';
  language: string | undefined;
  place: Place;
  /** A form item's own prompt, executable content, an event handler's, or the words of a default handler. */
  origin: 'item' | 'content' | 'handler' | 'platform';
  /** The event that was being handled. */
  event?: string;
}

export interface ActiveGrammar {
  grammar: Grammar;
  /** What a match does: fill this field, pick an option or choice, follow a link, fill a form, or throw help, cancel or exit. */
  role: 'field' | 'option' | 'choice' | 'link' | 'form' | 'universal';
  level: 'item' | 'dialog' | 'document' | 'application' | 'platform';
  /** The element that it belongs to. The keys and the words of one choice share this object. */
  owner: { document: string; line: number };
  /** The words of a choice or option. */
  label?: string;
  /** The builtin type, with its parameters: `digits?length=4`. */
  builtin?: string;
}

/** What every wait for the caller has. */
export interface Wait {
  /** All that was queued since the last wait, in order. */
  prompts: Prompt[];
  /** In order of precedence: the first that matches wins. */
  grammars: ActiveGrammar[];
  /** The form item or menu that waits. */
  place: Place;
  /** The `<subdialog>` elements that led here, outermost first. */
  callers: Place[];
}

export interface InputRequest extends Wait {
  element: 'menu' | 'field' | 'initial';
  /** Silence of this length after the prompts is `noinput`. */
  timeoutMs: number;
  /** The key that ends an entry, or '' for none. */
  terminator: string;
  /** How long to wait for another key after these: 0 once the entry is over (VoiceXML 2.0, appendix D). */
  waitAfterKeysMs(keys: string): number;
}

/** The last `<mark>` that was played before the caller broke in. Without it, every prompt was heard to its end. */
export interface MarkReached {
  name: string | undefined;
  sinceMs: number;
}

export type Utterance =
  /** One whole entry, with its terminator if that was pressed. Keys typed ahead are the device's to keep. */
  | { kind: 'keys'; keys: string; mark?: MarkReached }
  | { kind: 'speech'; text: string; confidence?: number; recording?: Recording; mark?: MarkReached };

export type Input = Utterance | { kind: 'noinput' | 'nomatch' | 'maxspeechtimeout' | 'hangup' };

export interface RecordRequest extends Wait {
  beep: boolean;
  timeoutMs: number;
  maxTimeMs: number;
  finalSilenceMs: number;
  /** Any key ends the recording. Otherwise only keys that a grammar takes do. */
  anyKeyEnds: boolean;
  mediaType: string | undefined;
}

export type RecordResult =
  /** `keys` or a hang-up may have ended it. */
  | { kind: 'recording'; recording: Recording; keys?: string; hungUp?: boolean }
  /** Before anything was recorded. */
  | { kind: 'keys'; keys: string }
  | { kind: 'noinput' | 'hangup' };

export interface TransferRequest extends Wait {
  destination: string;
  type: 'blind' | 'bridge' | 'consultation';
  connectTimeoutMs: number;
  /** 0 for no limit. */
  maxTimeMs: number;
  /** Application-to-application information. */
  aai: string | undefined;
}

export type TransferResult =
  /** In a bridge, the far end hung up after `durationMs`, unless `maxTimeMs` came first. */
  | { kind: 'answered'; durationMs: number }
  | { kind: 'busy' | 'network_busy' | 'noanswer' | 'network_disconnect' | 'unknown' | 'hangup' }
  /** The caller ended it, with input that one of the grammars takes. */
  | { kind: 'cancelled'; by: Utterance; durationMs: number }
  | { kind: 'refused'; reason: 'noauthorization' | 'baddestination' | 'noroute' | 'noresource' };
