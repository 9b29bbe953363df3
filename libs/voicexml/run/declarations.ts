import { ThrownEvent } from '../event.js';
import { mayRead } from '../fetch/access-control.js';
import type { Resource } from '../fetch/cache.js';
import { shown } from '../fetch/fetcher.js';
import { diagnosticOf } from '../report.js';
import { domOf } from '../script/dom.js';
import { literal } from '../script/sandbox.js';
import { ScriptError, type Value } from '../script/value.js';
import { decode } from '../xml/encoding.js';
import { readXml } from '../xml/read.js';
import { textOf, XmlError, type XmlElement } from '../xml/tree.js';
import { fetchFile, fetchOptions, resolveUri, submissionOf } from './fetching.js';
import { either, type Frame } from './frame.js';

export function runVar({ scope }: Frame, { attributes: { name, expr } }: XmlElement): void {
  // Declaring it again without a value keeps the one that it has, as in ECMAScript (2.0, section 5.3.1).
  if (expr?.trim()) scope.declareAs(name!, expr);
  else scope.declareIfNew(name!);
}

export async function runScript(frame: Frame, element: XmlElement): Promise<void> {
  const src = either(frame, element, 'src', 'srcexpr');
  const url = src === undefined ? undefined : resolveUri(src, frame.context.document.baseUri);
  const file = url && (await fetchFile(frame, element, 'script', url));
  const source = file
    ? readable(file, () => decode(file.bytes, file.charset ?? element.attributes.charset).text)
    : textOf(element);
  try {
    frame.scope.script(source);
  } catch (error) {
    if (!(error instanceof ScriptError) || error.overLimit || error.line === undefined) throw error;
    const firstLine = element.children.find((child) => child.kind === 'text')?.line ?? element.line;
    const place = file ? { document: shown(file.uri), line: error.line } : { line: firstLine + error.line - 1 };
    throw new ThrownEvent('error.semantic', error.message, { fault: 'script-error', place });
  }
}

/** VoiceXML 2.1, section 5. */
export async function runData(frame: Frame, element: XmlElement): Promise<void> {
  const { call, context, scope } = frame;
  const { name, namelist, method } = element.attributes;
  if (name !== undefined) scope.declareIfNew(name);
  const url = resolveUri(either(frame, element, 'src', 'srcexpr')!, context.document.baseUri);
  const submission = namelist === undefined && method === undefined ? undefined : submissionOf(frame, element);
  call.spend('loads');
  const fetching = call.parts.fetcher.fetch(url, { ...fetchOptions(frame, element, 'data'), submission });
  if (name === undefined) return withoutReply(frame, fetching);

  const { resource } = await fetching;
  const { text } = readable(resource, () => decode(resource.bytes, resource.charset));
  const isJson = resource.mediaType?.endsWith('json') || /^\s*[[{]/.test(text);
  if (isJson) return scope.declareAs(name, readable(resource, () => literal(JSON.parse(text) as Value)).source);
  const xml = readable(resource, () => readXml(text));
  const host = new URL(context.document.uri).hostname || 'localhost';
  if (!mayRead(xml.instructions, host)) {
    throw new ThrownEvent(
      'error.noauthorization',
      `the access-control of ${shown(resource.uri)} does not allow ${host}`,
    );
  }
  scope.declareAs(name, domOf(xml).source);
}

/** Nothing depends on the reply, so a request that we refuse to make need not take the caller anywhere else. */
async function withoutReply({ call }: Frame, fetching: Promise<unknown>): Promise<void> {
  try {
    await fetching;
  } catch (error) {
    if (!(error instanceof ThrownEvent) || error.details.fault !== 'refused-fetch') throw error;
    call.report(diagnosticOf('refused-fetch', error.message, call.here));
  }
}

function readable<T>({ uri }: Resource, read: () => T): T {
  try {
    return read();
  } catch (error) {
    // The message of JSON.parse quotes the data, which may be someone's account.
    const reason =
      error instanceof XmlError ? `line ${error.line}: ${error.message}` : 'it is not JSON, or nests too deeply';
    throw new ThrownEvent('error.badfetch', `${shown(uri)} cannot be read: ${reason}`, { fault: 'invalid-document' });
  }
}
