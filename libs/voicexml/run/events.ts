import { namesIn } from '../document/check.js';
import { LimitPassed, ThrownEvent } from '../event.js';
import { GrammarError } from '../grammar.js';
import { diagnosticOf, type Diagnostic, type Place } from '../report.js';
import { literal } from '../script/sandbox.js';
import { ScriptError } from '../script/value.js';
import type { XmlElement } from '../xml/tree.js';
import { runContent } from './content.js';
import { countOf, holds, placeOf, type Frame, type Jump } from './frame.js';
import { queuePlatformWords } from './prompts.js';
import { levelsOf } from './properties.js';

/** The events that a platform answers by itself and carries on (2.0, section 5.2.5). */
const DEFAULTS: Record<string, { words?: string; reprompt: boolean }> = {
  cancel: { reprompt: false },
  help: { words: 'Sorry, no help is available.', reprompt: true },
  maxspeechtimeout: { words: 'Sorry, that was too long.', reprompt: true },
  noinput: { reprompt: true },
  nomatch: { words: 'Sorry, I did not understand.', reprompt: true },
};
const ERROR_WORDS = 'Sorry, an error has occurred.';

/** Does some work, and handles the event that it throws, and those that its handlers throw in turn. */
export async function guarded(
  frame: Frame,
  work: () => Promise<Jump | undefined>,
  counters = frame.form?.countersOf(frame.item) ?? new Map<string, number>(),
): Promise<Jump | undefined> {
  for (let next = work; ;) {
    try {
      return await next();
    } catch (error) {
      const event = asEvent(error);
      if (event instanceof LimitPassed) throw event;
      next = () => handle(frame, event, counters);
    }
  }
}

/** Throws again whatever is not the application's to handle. */
export function asEvent(error: unknown): ThrownEvent | LimitPassed {
  if (error instanceof ThrownEvent || error instanceof LimitPassed) return error;
  if (error instanceof ScriptError) {
    if (error.overLimit) return new LimitPassed('over-limit', error.message);
    return new ThrownEvent('error.semantic', error.message, { fault: 'script-error' });
  }
  if (!(error instanceof GrammarError)) throw error;
  const { uri, line } = error.where;
  const place = uri === undefined ? (line === undefined ? {} : { line }) : { document: uri, line: line ?? 0 };
  const fault = error.event === 'error.badfetch' ? 'invalid-grammar' : 'unsupported';
  return new ThrownEvent(error.event, error.message, { fault, place });
}

export function diagnose({ event, message, details }: ThrownEvent, here: Place, caught: boolean): Diagnostic {
  const text = details.fault ? message : `nothing catches the event ${event}${message ? `: ${message}` : ''}`;
  const diagnostic = diagnosticOf(details.fault ?? 'uncaught-event', text, { ...here, ...details.place });
  return { ...diagnostic, event: { name: event, caught } };
}

async function handle(frame: Frame, thrown: ThrownEvent, counters: Map<string, number>): Promise<Jump | undefined> {
  const { call, form } = frame;
  const { event, message, details } = thrown;
  const place = call.here;
  await call.move(place);
  const prefixes = event.split('.').map((_, index, tokens) => tokens.slice(0, index + 1).join('.'));
  for (const prefix of prefixes) counters.set(prefix, (counters.get(prefix) ?? 0) + 1);

  const found = select(frame, prefixes, counters);
  call.here = place;
  call.parts.observe({ kind: 'event', name: event, place, caught: found !== undefined });
  if (details.fault) call.report(diagnose(thrown, place, found !== undefined));
  if (!found) return handleByDefault(frame, thrown, prefixes);

  if (form) form.wantsPrompts = false;
  const scope = frame.scope.inner();
  scope.declare('_event', literal(event));
  scope.declare('_message', details.payload ?? literal(message || undefined));
  return runContent({ ...found.frame, scope, event }, found.handler.children);
}

/** Of the handlers in scope that match, the first with the highest count reached (2.0, section 5.2.4). */
function select(
  frame: Frame,
  prefixes: string[],
  counters: Map<string, number>,
): { handler: XmlElement; frame: Frame } | undefined {
  let best: ReturnType<typeof select>;
  for (const [level, owner] of levelsOf(frame)) {
    for (const handler of level.handlers) {
      const names = handler.name === 'catch' ? namesIn(handler.attributes.event) : [handler.name];
      const patterns = (names.length > 0 ? names : ['']).map((name) => name.replace(/\.+$/, '') || prefixes.at(-1)!);
      const isReached = patterns.some((name) => prefixes.includes(name) && counters.get(name)! >= countOf(handler));
      if (!isReached || (best && countOf(handler) <= countOf(best.handler))) continue;
      const inOwner = { ...frame, owner };
      if (conditionHolds(inOwner, handler, prefixes.at(-1)!)) best = { handler, frame: inOwner };
    }
  }
  return best;
}

function conditionHolds(frame: Frame, handler: XmlElement, event: string): boolean {
  if (handler.attributes.cond === undefined) return true;
  const scope = frame.scope.inner();
  scope.declare('_event', literal(event));
  try {
    return holds({ ...frame, scope }, handler);
  } catch (error) {
    // A broken condition would otherwise be tried for its own error, without end.
    const cause = asEvent(error);
    if (event !== 'error.semantic' || cause instanceof LimitPassed) throw cause;
    frame.call.report(diagnose(cause, placeOf(frame, handler), false));
    return false;
  }
}

function handleByDefault(frame: Frame, thrown: ThrownEvent, prefixes: string[]): Jump | undefined {
  const { call, form } = frame;
  const family = prefixes[0]!;
  if (Object.hasOwn(DEFAULTS, family)) {
    const { words, reprompt } = DEFAULTS[family]!;
    if (words) queuePlatformWords(frame, words, thrown.event);
    if (form) form.wantsPrompts = reprompt;
    return undefined;
  }
  if (family === 'exit' || prefixes.includes('connection.disconnect')) {
    return { kind: 'end', outcome: { reason: 'exit', place: call.here } };
  }
  const diagnostic = diagnose(thrown, call.here, false);
  call.report(diagnostic);
  queuePlatformWords(frame, ERROR_WORDS, thrown.event);
  return { kind: 'end', outcome: { reason: 'error', place: call.here, diagnostic } };
}
