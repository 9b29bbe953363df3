import type { DiagnosticType, Place } from './report.js';
import type { Held } from './script/sandbox.js';

interface Details {
  /** The fault in the application that this event stands for, if it does. */
  fault?: DiagnosticType;
  /** Where that fault is, if not at the element being run. */
  place?: Partial<Place>;
  /** `_message`, where it is not the text. */
  payload?: Held;
}

/** A VoiceXML event, on its way to a handler. */
export class ThrownEvent extends Error {
  constructor(
    readonly event: string,
    message = '',
    readonly details: Details = {},
  ) {
    super(message);
  }
}

export function semanticError(message: string): ThrownEvent {
  return new ThrownEvent('error.semantic', message, { fault: 'script-error' });
}

export function brokenLink(message: string, event = 'error.badfetch'): ThrownEvent {
  return new ThrownEvent(event, message, { fault: 'broken-link' });
}

/** Ends the call at once. No handler sees it, since a handler could only go round again. */
export class LimitPassed extends Error {
  constructor(
    readonly fault: 'endless-loop' | 'over-limit',
    message: string,
    readonly place?: Place,
  ) {
    super(message);
  }
}
