export { Application, type ApplicationOptions, type CallOptions } from './application.js';
export type * from './device.js';
export type { Reply, Request, Transport } from './fetch/transport.js';
export type { Grammar, GrammarMatch, InputMode } from './grammar.js';
export { DEFAULT_LIMITS, type Limits } from './limits.js';
export type { Diagnostic, DiagnosticType, DialogSummary, Happening, Outcome, Place } from './report.js';
export type { Value } from './script/value.js';
export { wordsOf } from './words.js';
export { Session, type CallerReply, type Stop } from './session.js';
