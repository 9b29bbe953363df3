import { readDocument, type Dialog } from '../document/document.js';
import { brokenLink, semanticError, ThrownEvent } from '../event.js';
import { nameOf, shown, type FetchOptions } from '../fetch/fetcher.js';
import type { Submission } from '../fetch/submission.js';
import { diagnosticOf } from '../report.js';
import type { XmlElement } from '../xml/tree.js';
import type { Call } from './call.js';
import { fetchOptions, resolveUri } from './fetching.js';
import type { Frame, LoadedDocument, Target } from './frame.js';

/** A file that is wrong throughout is not made clearer by a thousand remarks. */
const MAX_REMARKS = 100;

/** Where a `<goto>`, `<link>`, `<choice>`, `<submit>` or `<subdialog>` leads (2.0, section 1.5.2). */
export async function targetOf(
  frame: Frame,
  element: XmlElement,
  reference: string,
  submission?: Submission,
): Promise<Target> {
  const { call, context } = frame;
  // A choice belongs to its menu. Handlers and links act as if they were copied into the current document.
  const from = element.name === 'choice' ? frame.owner : context.document;
  const isLocal = /^\s*(?:#|$)/.test(reference);
  const url = resolveUri(reference, isLocal ? from.uri : from.baseUri);
  if (isLocal && !submission) return localTarget(frame, from, url);

  const inLeaf = context.document !== context.root;
  const mayKeepRoot = element.name !== 'subdialog';
  if (mayKeepRoot && inLeaf && !submission && isKnownAs(context.root, url)) {
    return targetWithin(frame, context.root, dialogAt(context.root, url));
  }
  const options = { ...fetchOptions(frame, element, 'document'), submission };
  return loadTarget(call, url, options, mayKeepRoot ? context.root : undefined);
}

/** A dialog of the current document or of its root. */
export function targetWithin({ context }: Frame, document: LoadedDocument, dialog: Dialog | undefined): Target {
  return { document, root: context.root, dialog, keeps: document === context.document ? 'document' : 'application' };
}

function localTarget(frame: Frame, from: LoadedDocument, url: URL): Target {
  const { owner, call } = frame;
  const id = fragmentOf(url);
  if (!from.parsed.byId.has(id) && owner.parsed.byId.has(id)) {
    call.warn(
      `by the standard, #${id} is sought in the current document; the root's dialog is used, as on some platforms`,
    );
    return targetWithin(frame, owner, dialogAt(owner, url));
  }
  return targetWithin(frame, from, dialogAt(from, url));
}

/** Loads a document and its root, unless that is `currentRoot`. */
export async function loadTarget(
  call: Call,
  url: URL,
  options: FetchOptions,
  currentRoot?: LoadedDocument,
): Promise<Target> {
  const document = await load(call, url, options);
  const dialog = dialogAt(document, url);
  const { application } = document.parsed.element.attributes;
  const rootUrl = application?.trim() ? resolveUri(application, document.baseUri) : undefined;
  if (!rootUrl || isKnownAs(document, rootUrl)) return { document, root: document, dialog, keeps: 'nothing' };
  if (currentRoot && isKnownAs(currentRoot, rootUrl))
    return { document, root: currentRoot, dialog, keeps: 'application' };

  call.here = { document: document.name, line: document.parsed.element.line };
  const root = await load(call, rootUrl, { ...options, from: document.uri, submission: undefined });
  const rootOfRoot = root.parsed.element.attributes.application?.trim();
  if (rootOfRoot && !isKnownAs(root, resolveUri(rootOfRoot, root.baseUri))) {
    throw semanticError(`the application root ${shown(root.uri)} names a root of its own`);
  }
  return { document, root, dialog, keeps: 'nothing' };
}

async function load(call: Call, url: URL, options: FetchOptions): Promise<LoadedDocument> {
  call.spend('loads');
  const { resource, name } = await call.parts.fetcher.fetch(url, options);
  const { parsed, remarks } = readDocument(resource);
  const [first, ...otherFaults] = remarks.filter(({ fatal }) => fatal);
  for (const { fatal, line, message } of [...otherFaults, ...remarks.filter(({ fatal }) => !fatal)].slice(
    0,
    MAX_REMARKS,
  )) {
    call.report(diagnosticOf(fatal ? 'invalid-document' : 'departure', message, { document: name, line }));
  }
  if (!parsed) {
    const place = { document: name, line: first!.line, dialog: undefined, item: undefined };
    throw new ThrownEvent('error.badfetch', first!.message, { fault: 'invalid-document', place });
  }
  call.parts.observe({ kind: 'document', uri: name, dialogs: parsed.summary });
  return { parsed, name, uri: resource.uri, requested: nameOf(url), baseUri: baseOf(parsed.element, resource.uri) };
}

function baseOf({ attributes }: XmlElement, uri: string): string {
  if (attributes['xml:base'] !== undefined) return resolveUri(attributes['xml:base'], uri).href;
  // Version 1.0's `base`. Routers keep it for their own storage, as in flash:/menu.vxml, where no link could be followed.
  const base = attributes.base === undefined ? uri : resolveUri(attributes.base, uri).href;
  return /^(?:https?|file):/.test(base) ? base : uri;
}

function isKnownAs({ uri, requested }: LoadedDocument, url: URL): boolean {
  return [uri, requested].includes(nameOf(url));
}

function fragmentOf({ hash }: URL): string {
  try {
    return decodeURIComponent(hash.slice(1));
  } catch {
    return hash.slice(1);
  }
}

function dialogAt({ parsed, uri }: LoadedDocument, url: URL): Dialog | undefined {
  const id = fragmentOf(url);
  if (id === '') return parsed.dialogs[0];
  const dialog = parsed.byId.get(id);
  if (!dialog) throw brokenLink(`${shown(uri)} has no dialog "${id}"`);
  return dialog;
}
