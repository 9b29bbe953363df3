import type { Resource } from '../fetch/cache.js';
import type { DialogSummary } from '../report.js';
import { readXml } from '../xml/read.js';
import { elementsOf, XmlError, type XmlDocument, type XmlElement } from '../xml/tree.js';
import type { Remark } from './check.js';
import { tidy } from './tidy.js';
import { DECLARATIONS, FORM_ITEMS, HANDLERS, TOLERATED_INITIALISERS } from './vocabulary.js';

/** A document, dialog or form item, with what it holds for those inside it. */
export interface Level {
  element: XmlElement;
  handlers: XmlElement[];
  properties: ReadonlyMap<string, XmlElement>;
}

export interface Item extends Level {
  /** Its variable. */
  name: string | undefined;
  /** As in `Place.item`. */
  label: string | undefined;
}

export interface Dialog extends Level {
  /** As in `Place.dialog`. */
  label: string;
  /** A menu has one: itself, as an anonymous field (2.0, section 2.2.6). */
  items: Item[];
}

/** A document as it is shared between calls. A call's work on it does not grow with the number of its dialogs. */
export interface ParsedDocument extends Level {
  dialogs: Dialog[];
  byId: ReadonlyMap<string, Dialog>;
  initialisers: XmlElement[];
  /** Its links, and the dialogs that listen throughout it, in document order. */
  listeners: (XmlElement | Dialog)[];
  summary: DialogSummary[];
}

export interface Reading {
  /** Undefined if a remark is fatal. */
  parsed: ParsedDocument | undefined;
  remarks: Remark[];
}

const readings = new WeakMap<Resource, Reading>();

export function readDocument(resource: Resource): Reading {
  let reading = readings.get(resource);
  if (!reading) readings.set(resource, (reading = read(resource)));
  return reading;
}

function read({ bytes, charset }: Resource): Reading {
  const invalid = (line: number, message: string): Reading => ({
    parsed: undefined,
    remarks: [{ fatal: true, line, message }],
  });
  let xml: XmlDocument;
  try {
    xml = readXml(bytes, charset);
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    return invalid(error.line, `it cannot be read as XML: ${error.message}`);
  }
  if (xml.root.name !== 'vxml') return invalid(xml.root.line, `its root is <${xml.root.name}>, not <vxml>`);
  const remarks = [...xml.departures.map((departure) => ({ ...departure, fatal: false })), ...rootRemarks(xml.root)];
  const root = tidy(xml.root, remarks);
  remarks.sort((a, b) => a.line - b.line);
  return { remarks, parsed: remarks.some(({ fatal }) => fatal) ? undefined : index(root) };
}

function rootRemarks({ attributes: { version }, namespace, line }: XmlElement): Remark[] {
  const messages = [];
  if (version !== '2.0' && version !== '2.1') {
    messages.push(`${version === undefined ? '<vxml> has no version' : `the version is ${version}`}; it is run as 2.1`);
  }
  if (version !== '1.0' && namespace !== 'http://www.w3.org/2001/vxml') {
    messages.push('<vxml> lacks xmlns="http://www.w3.org/2001/vxml"');
  }
  return messages.map((message) => ({ fatal: false, line, message }));
}

function index(root: XmlElement): ParsedDocument {
  const byId = new Map<string, Dialog>();
  const dialogs: Dialog[] = [];
  const listeners: ParsedDocument['listeners'] = [];
  for (const element of elementsOf(root, 'form', 'menu', 'link')) {
    if (element.name === 'link') {
      listeners.push(element);
      continue;
    }
    const { id } = element.attributes;
    const isNamed = id !== undefined && !byId.has(id);
    const dialog = dialogOf(element, isNamed ? id : `(${element.name} ${dialogs.length + 1})`);
    dialogs.push(dialog);
    if (isNamed) byId.set(id, dialog);
    const isWide = element.name === 'menu' ? element.attributes.scope === 'document' : wideGrammars(element).length > 0;
    if (isWide) listeners.push(dialog);
  }
  const targets = new Map(dialogs.map(({ label, element }) => [label, [...targetsIn(element, new Set())]]));
  const linked = new Set(
    dialogs.filter((dialog, at) => at === 0 || listeners.includes(dialog)).map(({ label }) => label),
  );
  for (const element of elementsOf(root)) if (!['form', 'menu'].includes(element.name)) targetsIn(element, linked);
  for (const name of linked) for (const target of targets.get(name) ?? []) linked.add(target);
  const summary = dialogs.map((dialog): DialogSummary => ({
    name: dialog.label,
    kind: dialog.element.name === 'menu' ? 'menu' : 'form',
    line: dialog.element.line,
    linked: linked.has(dialog.label),
    targets: targets.get(dialog.label) ?? [],
  }));
  const initialisers = elementsOf(root, ...DECLARATIONS, ...TOLERATED_INITIALISERS);
  return { ...levelOf(root), dialogs, byId, initialisers, listeners, summary };
}

/** The grammars of a form that are active throughout its document. */
export function wideGrammars(form: XmlElement): XmlElement[] {
  return elementsOf(form, 'grammar').filter(
    ({ attributes }) => (attributes.scope ?? form.attributes.scope) === 'document',
  );
}

function dialogOf(element: XmlElement, label: string): Dialog {
  if (element.name === 'menu') {
    const item = { element, handlers: [], properties: new Map(), name: undefined, label: undefined };
    return { ...levelOf(element), label, items: [item] };
  }
  const items = elementsOf(element, ...FORM_ITEMS).map((item, at) => {
    const { name } = item.attributes;
    return { ...levelOf(item), name, label: name ?? `(${item.name} ${at + 1})` };
  });
  return { ...levelOf(element), label, items };
}

function levelOf(element: XmlElement): Level {
  const properties = elementsOf(element, 'property').map((property) => [property.attributes.name!, property] as const);
  return { element, handlers: elementsOf(element, ...HANDLERS), properties: new Map(properties) };
}

function targetsIn(element: XmlElement, found: Set<string>): Set<string> {
  const fragment = (element.attributes.next ?? element.attributes.src)?.split('#')[1];
  if (fragment) found.add(fragment);
  for (const child of elementsOf(element)) targetsIn(child, found);
  return found;
}
