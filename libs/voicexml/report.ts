import type { Value } from './script/value.js';

/** Where in an application something is. */
export interface Place {
  /** The URI of the document that has the line, without the variables that were submitted to get it. */
  document: string;
  /** From 1, or 0 for a document that could not be read. */
  line: number;
  /** The dialog being run: its id, or a name such as `(form 2)`. A root document's handler runs in a leaf's dialog. */
  dialog?: string;
  /** The form item being visited: its name, or one such as `(block 1)`. A menu has none. */
  item?: string;
}

export const SEVERITIES = {
  /** A document, script, grammar or data that could not be fetched, or a dialog or form item that is not there. */
  'broken-link': 'error',
  'invalid-document': 'error',
  'invalid-grammar': 'error',
  /** Anything that throws `error.semantic`. */
  'script-error': 'error',
  'uncaught-event': 'error',
  'missing-audio': 'error',
  /** The application goes on and on without waiting for the caller. */
  'endless-loop': 'error',
  'over-limit': 'error',
  /** Outside the origins and folders that were allowed, so nothing is known of it. */
  'refused-fetch': 'warning',
  /** Something that another platform may have: an `<object>`, a grammar format, a builtin type. */
  unsupported: 'warning',
  /** Not standard, and run anyway. */
  departure: 'warning',
} as const;

export type DiagnosticType = keyof typeof SEVERITIES;

export interface Diagnostic {
  type: DiagnosticType;
  severity: 'error' | 'warning';
  message: string;
  place: Place;
  /** The event that it caused, and whether the application had a handler for it. */
  event?: { name: string; caught: boolean };
}

export interface DialogSummary {
  /** As in `Place.dialog`. */
  name: string;
  kind: 'form' | 'menu';
  line: number;
  /** It comes first or has grammars of document scope, or literal `#id`s lead to it from such a one or from the document. */
  linked: boolean;
  /** The ids in its own literal `#id`s. */
  targets: readonly string[];
}

/** What the interpreter does, in order, for whoever watches a call. */
export type Happening =
  | { kind: 'document'; uri: string; dialogs: readonly DialogSummary[] }
  | { kind: 'dialog'; place: Place }
  | { kind: 'event'; name: string; place: Place; caught: boolean }
  | { kind: 'log'; label: string | undefined; message: string; place: Place }
  /** Each is told once in a call. */
  | { kind: 'diagnostic'; diagnostic: Diagnostic };

export interface Outcome {
  /**
   * `exit`: an `<exit>`. `finished`: a dialog ran out with nowhere to go. `disconnect`, `hangup` and `transfer`: the
   * application, the caller or a transfer ended the call. `error`: an uncaught event or a limit did.
   * `not-started`: the first document could not be loaded.
   */
  reason: 'exit' | 'finished' | 'disconnect' | 'hangup' | 'transfer' | 'error' | 'not-started';
  place: Place;
  /** What `<exit>` or `<disconnect>` handed back. */
  value?: Value;
  /** What stopped the interpreter, if something did. */
  diagnostic?: Diagnostic;
}

export function diagnosticOf(type: DiagnosticType, message: string, place: Place): Diagnostic {
  return { type, severity: SEVERITIES[type], message, place };
}
