import type { Dialog, Item, ParsedDocument } from '../document/document.js';
import type { ThrownEvent } from '../event.js';
import type { Outcome, Place } from '../report.js';
import type { Held } from '../script/sandbox.js';
import type { Scope } from '../script/scope.js';
import type { Value } from '../script/value.js';
import type { XmlElement } from '../xml/tree.js';
import type { Call } from './call.js';
import type { FormState } from './form-state.js';

export interface LoadedDocument {
  parsed: ParsedDocument;
  /** As in `Place.document`. */
  name: string;
  /** Where it came from in the end. */
  uri: string;
  /** The URI that was asked for. */
  requested: string;
  baseUri: string;
}

/** What the caller said or keyed, understood. */
export interface Result {
  utterance: string;
  inputmode: 'dtmf' | 'voice';
  confidence: number;
  interpretation: Value;
  /** Further properties of `lastresult$` and of shadow variables: marks and the recording. */
  extras: [string, Held][];
}

/** Where a transition leads. Everything is fetched by then, so that a failure is thrown in the document that asked. */
export interface Target {
  document: LoadedDocument;
  /** The document itself, if it names no other. */
  root: LoadedDocument;
  /** Undefined if the document has no dialogs. */
  dialog: Dialog | undefined;
  /** The scopes that live on (2.0, section 1.5.2). */
  keeps: 'document' | 'application' | 'nothing';
  /** Input that matched this dialog's grammar from elsewhere. */
  result?: Result;
}

/** How executable content ends, other than by running out or by an event. */
export type Jump =
  | { kind: 'dialog'; target: Target }
  | { kind: 'item'; item: Item }
  | { kind: 'return'; value: Held | ThrownEvent }
  | { kind: 'end'; outcome: Outcome };

/** An execution context: the main one, or a subdialog's. */
export interface Context {
  document: LoadedDocument;
  root: LoadedDocument;
  application: Scope;
  callers: Place[];
  /** Runs a subdialog to its end. */
  descend: (target: Target, caller: Frame, parameters: Map<string, Held>) => Promise<Jump>;
}

/** All that an element needs in order to run. */
export interface Frame {
  call: Call;
  context: Context;
  scope: Scope;
  /** The document that has the element. A root's handlers and links run in its leaves. */
  owner: LoadedDocument;
  form?: FormState;
  item?: Item;
  /** The event being handled. */
  event?: string;
}

export function placeOf({ owner, form, item }: Frame, { line }: { line: number }): Place {
  return { document: owner.name, line, dialog: form?.dialog.label, item: item?.label };
}

/** Marks an element as the one being run, so that a failure has its line, and gives its attributes. */
export function enter(frame: Frame, element: XmlElement): XmlElement['attributes'] {
  frame.call.step(placeOf(frame, element));
  return element.attributes;
}

/** An attribute that may be given as text or as an expression. */
export function either(frame: Frame, element: XmlElement, plain: string, computed: string): string | undefined {
  const expression = element.attributes[computed];
  return element.attributes[plain] ?? (expression === undefined ? undefined : frame.scope.text(expression));
}

export function holds(frame: Frame, element: XmlElement): boolean {
  return element.attributes.cond === undefined || frame.scope.test(enter(frame, element).cond!);
}

export function countOf(element: XmlElement): number {
  return Number(element.attributes.count ?? 1);
}
