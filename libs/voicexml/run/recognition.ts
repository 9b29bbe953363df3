import type { Prompt, PromptPart, Utterance } from '../device.js';
import { HOST } from '../script/prelude.js';
import { literal, objectOf, type Held } from '../script/sandbox.js';
import { enter, type Frame, type Result } from './frame.js';
import type { Listener } from './listeners.js';
import { flagProperty, numberProperty, property, timePropertyMs } from './properties.js';

export interface Heard {
  /** Undefined if nothing matched. */
  listener: Listener | undefined;
  result: Result;
}

export function terminatorOf(frame: Frame): string {
  return property(frame, 'termchar', /^[\d*#A-D]?$/) ?? '';
}

/** The timing of keys (2.0, appendix D). */
export function keyTiming(frame: Frame, listeners: Listener[]): (keys: string) => number {
  const terminator = terminatorOf(frame);
  const betweenKeysMs = timePropertyMs(frame, 'interdigittimeout');
  const forTerminatorMs = terminator ? timePropertyMs(frame, 'termtimeout') : 0;
  const grammars = listeners.map(({ active }) => active.grammar).filter(({ mode }) => mode === 'dtmf');
  return (keys) => {
    const matches = grammars.map((grammar) => grammar.match(keys));
    if (matches.some(({ prefix }) => prefix)) return betweenKeysMs;
    return matches.some(({ full }) => full) && !keys.endsWith(terminator) ? forTerminatorMs : 0;
  };
}

/** Finds the first grammar that takes the input, and sets `application.lastresult$` either way. */
export function recognise(frame: Frame, listeners: Listener[], input: Utterance, prompts: Prompt[]): Heard {
  const inputmode = input.kind === 'keys' ? 'dtmf' : 'voice';
  const confidence = input.kind === 'speech' ? (input.confidence ?? 1) : 1;
  const readings = input.kind === 'keys' ? readingsOf(input.keys, terminatorOf(frame)) : [input.text];
  const extras = extrasOf(frame, input, prompts);
  const isSure = confidence >= (numberProperty(frame, 'confidencelevel') ?? 0);
  let heard: Heard = {
    listener: undefined,
    result: {
      utterance: readings.at(-1)!,
      interpretation: undefined,
      inputmode,
      confidence: isSure ? 0 : confidence,
      extras,
    },
  };
  for (const listener of isSure ? listeners : []) {
    const { grammar } = listener.active;
    const reading = grammar.mode === inputmode ? readings.find((text) => grammar.match(text).full) : undefined;
    if (reading === undefined) continue;
    enter(listener.frame, listener.element);
    const { utterance, interpretation } = grammar.interpret(reading, frame.call.sandbox)!;
    const value = listener.active.role === 'option' ? optionValue(listener) : interpretation;
    heard = { listener, result: { utterance, interpretation: value, inputmode, confidence, extras } };
    break;
  }
  frame.context.application.declare('lastresult$', { source: `${HOST}.results(${shadowOf(heard.result).source})` });
  return heard;
}

export function shadowOf({ extras, ...plain }: Result): Held {
  return objectOf([...Object.entries(plain).map(([name, value]): [string, Held] => [name, literal(value)]), ...extras]);
}

/** A grammar may name the terminator itself, as in "press pound to repeat". */
function readingsOf(keys: string, terminator: string): string[] {
  return terminator && keys.length > 1 && keys.endsWith(terminator) ? [keys, keys.slice(0, -1)] : [keys];
}

function optionValue({ element: { attributes }, active }: Listener): string | undefined {
  return attributes.value ?? active.label ?? attributes.dtmf;
}

/** VoiceXML 2.1, sections 4 and 7. */
function extrasOf(frame: Frame, input: Utterance, prompts: Prompt[]): Result['extras'] {
  const mark = input.mark ?? { name: marksIn(prompts.flatMap(({ parts }) => parts)).at(-1), sinceMs: 0 };
  const extras: Result['extras'] = [];
  if (mark.name !== undefined) extras.push(['markname', literal(mark.name)], ['marktime', literal(mark.sinceMs)]);
  if (input.kind === 'speech' && input.recording && flagProperty(frame, 'recordutterance')) {
    const { bytes, durationMs } = input.recording;
    extras.push(['recording', frame.call.keep(input.recording)]);
    extras.push(['recordingsize', literal(bytes.length)], ['recordingduration', literal(durationMs)]);
  }
  return extras;
}

function marksIn(parts: PromptPart[]): string[] {
  return parts.flatMap((part) => {
    if (part.kind === 'audio') return part.audio ? [] : marksIn(part.alternate);
    return part.kind === 'mark' ? [part.name] : [];
  });
}
