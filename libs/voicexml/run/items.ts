import type { Recording, Wait } from '../device.js';
import type { Item } from '../document/document.js';
import { LimitPassed, semanticError, ThrownEvent } from '../event.js';
import { literal, type Held } from '../script/sandbox.js';
import { elementsOf } from '../xml/tree.js';
import { runBody } from './content.js';
import { submissionOf } from './fetching.js';
import { actOn, type Visited } from './filling.js';
import { either, enter, placeOf, type Frame } from './frame.js';
import { listenersOf, type Listener } from './listeners.js';
import { targetOf } from './navigation.js';
import { timeAttributeMs, timePropertyMs } from './properties.js';
import { keyTiming, recognise, terminatorOf } from './recognition.js';

/** The specification leaves these to the platform. */
const RECORD_MAX_TIME_MS = 300_000;
const RECORD_FINAL_SILENCE_MS = 3000;
const CONNECT_TIMEOUT_MS = 30_000;

/** The collect phase, once the item's prompts are queued. */
export async function visit(frame: Frame, item: Item): Promise<Visited> {
  const { element } = item;
  const { ended } = frame.call;
  enter(frame, element);
  if (element.name === 'block') {
    frame.form!.fill(item, literal(true));
    return (await runBody(frame, element)) ?? [];
  }
  if (element.name === 'subdialog') return subdialog(frame, item);
  if (element.name === 'object') {
    const message = `<object> ${element.attributes.classid ?? ''} belongs to another platform`;
    throw new ThrownEvent('error.unsupported.objectname', message, { fault: 'unsupported' });
  }
  // With the caller gone, an application that would wait for input ends instead (2.0, section 1.5.4).
  if (ended) return { kind: 'end', outcome: ended };
  if (element.name === 'record') return record(frame, item);
  return element.name === 'transfer' ? transfer(frame, item) : collect(frame, item);
}

/** Ends the turn. */
function waitFor(frame: Frame, { element }: Item, listeners: Listener[]): Wait & { timeoutMs: number } {
  const { call, context } = frame;
  enter(frame, element);
  const timeoutMs = call.turn.timeoutMs ?? timePropertyMs(frame, 'timeout');
  const grammars = listeners.map(({ active }) => active);
  return { prompts: call.takePrompts(), grammars, place: call.here, callers: context.callers, timeoutMs };
}

function ending({ call }: Frame, reason: 'hangup' | 'transfer'): ThrownEvent {
  call.ended ??= { reason, place: call.here };
  return new ThrownEvent(`connection.disconnect.${reason}`);
}

async function collect(frame: Frame, item: Item): Promise<Visited> {
  const { name, attributes } = item.element;
  const listeners = await listenersOf(frame, item, attributes.modal === 'true');
  const wait = waitFor(frame, item, listeners);
  if (listeners.length === 0) frame.call.warn(`no grammar is active in this <${name}>, so no input can match`);
  const input = await frame.call.parts.device.collect({
    ...wait,
    element: name as 'menu' | 'field' | 'initial',
    terminator: terminatorOf(frame),
    waitAfterKeysMs: keyTiming(frame, listeners),
  });
  if (input.kind === 'hangup') throw ending(frame, 'hangup');
  if (input.kind !== 'keys' && input.kind !== 'speech') throw new ThrownEvent(input.kind);
  const { listener, result } = recognise(frame, listeners, input, wait.prompts);
  if (!listener) throw new ThrownEvent('nomatch');
  return actOn(frame, listener, result);
}

/** VoiceXML 2.0, section 2.3.6. */
async function record(frame: Frame, item: Item): Promise<Visited> {
  const { element } = item;
  const { modal, beep, dtmfterm, type } = element.attributes;
  const all = await listenersOf(frame, item, modal !== 'false');
  const listeners = all.filter(({ active }) => active.grammar.mode === 'dtmf');
  const maxTimeMs = timeAttributeMs(frame, element, 'maxtime') || RECORD_MAX_TIME_MS;
  const wait = waitFor(frame, item, listeners);
  const answer = await frame.call.parts.device.record({
    ...wait,
    beep: beep === 'true',
    maxTimeMs,
    finalSilenceMs: timeAttributeMs(frame, element, 'finalsilence') ?? RECORD_FINAL_SILENCE_MS,
    anyKeyEnds: dtmfterm !== 'false',
    mediaType: type,
  });
  if (answer.kind !== 'recording' && answer.kind !== 'keys') {
    throw answer.kind === 'hangup' ? ending(frame, 'hangup') : new ThrownEvent('noinput');
  }
  const { keys } = answer;
  const heard = keys ? recognise(frame, listeners, { kind: 'keys', keys }, wait.prompts) : undefined;
  if (answer.kind === 'recording') {
    frame.form!.fill(item, frame.call.keep(answer.recording), recordShadow(answer.recording, keys, maxTimeMs));
    if (answer.hungUp) throw ending(frame, 'hangup');
  }
  if (heard?.listener && heard.listener.active.role !== 'field') return actOn(frame, heard.listener, heard.result);
  return answer.kind === 'recording' ? [item] : [];
}

function recordShadow({ bytes, durationMs }: Recording, keys: string | undefined, maxTimeMs: number): Held {
  return literal({
    duration: durationMs,
    size: bytes.length,
    termchar: keys?.at(-1),
    maxtime: durationMs >= maxTimeMs,
  });
}

/** VoiceXML 2.0, section 2.3.7, and 2.1, section 9. */
async function transfer(frame: Frame, item: Item): Promise<Visited> {
  const { element } = item;
  const { bridge, type = bridge === 'true' ? 'bridge' : 'blind' } = element.attributes;
  if (type !== 'blind' && type !== 'bridge' && type !== 'consultation') {
    throw new ThrownEvent(`error.unsupported.transfer.${type}`, `the transfer type ${type} is not standard`, {
      fault: 'unsupported',
    });
  }
  const destination = either(frame, element, 'dest', 'destexpr')!.trim();
  const aai = either(frame, element, 'aai', 'aaiexpr');
  const maxTimeMs = timeAttributeMs(frame, element, 'maxtime') ?? 0;
  const connectTimeoutMs = timeAttributeMs(frame, element, 'connecttimeout') ?? CONNECT_TIMEOUT_MS;
  if (['', 'undefined', 'null'].includes(destination)) {
    throw new ThrownEvent('error.connection.baddestination', 'the transfer has no destination');
  }
  const listeners = type === 'blind' ? [] : await listenersOf(frame, item, true);
  const wait = waitFor(frame, item, listeners);
  const answer = await frame.call.parts.device.transfer({
    ...wait,
    destination,
    type,
    connectTimeoutMs,
    maxTimeMs,
    aai,
  });

  if (answer.kind === 'refused') throw new ThrownEvent(`error.connection.${answer.reason}`);
  if (answer.kind === 'hangup') throw ending(frame, 'hangup');
  if (type === 'blind' || (type === 'consultation' && answer.kind === 'answered')) throw ending(frame, 'transfer');
  const talkedMs = 'durationMs' in answer ? answer.durationMs : 0;
  const isCut = maxTimeMs > 0 && talkedMs >= maxTimeMs;
  const cancel = answer.kind === 'cancelled' ? recognise(frame, listeners, answer.by, wait.prompts).result : undefined;
  const value = cancel ? 'near_end_disconnect' : answer.kind === 'answered' ? 'far_end_disconnect' : answer.kind;
  const shadow = {
    duration: (isCut ? maxTimeMs : talkedMs) / 1000,
    inputmode: cancel?.inputmode,
    utterance: cancel?.utterance,
  };
  frame.form!.fill(item, literal(isCut ? 'maxtime_disconnect' : value), literal(shadow));
  return [item];
}

/** VoiceXML 2.0, section 2.3.4. */
async function subdialog(frame: Frame, item: Item): Promise<Visited> {
  const { call, context, scope } = frame;
  const { element } = item;
  const { subdialogDepth } = call.parts.limits;
  if (context.callers.length >= subdialogDepth) {
    throw new LimitPassed('over-limit', `subdialogs nest deeper than ${subdialogDepth}`);
  }
  const parameters = new Map<string, Held>();
  for (const param of elementsOf(element, 'param')) {
    const { name, expr, value } = enter(frame, param);
    parameters.set(name!, expr === undefined ? literal(value) : scope.hold(expr));
  }
  const { namelist, method } = enter(frame, element);
  const src = either(frame, element, 'src', 'srcexpr')!;
  const submits = namelist !== undefined || (method !== undefined && !src.startsWith('#'));
  const target = await targetOf(frame, element, src, submits ? submissionOf(frame, element) : undefined);
  const declared = target.dialog
    ? elementsOf(target.dialog.element, 'var').map(({ attributes }) => attributes.name)
    : [];
  const stray = [...parameters.keys()].find((name) => !declared.includes(name));
  call.here = placeOf(frame, element);
  if (stray !== undefined) throw semanticError(`the subdialog's form has no <var> for the parameter "${stray}"`);

  const jump = await context.descend(target, frame, parameters);
  if (jump.kind !== 'return') return jump;
  enter(frame, element);
  if (jump.value instanceof ThrownEvent) throw jump.value;
  frame.form!.fill(item, jump.value);
  return [item];
}
