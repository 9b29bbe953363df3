import { namesIn } from '../document/check.js';
import { brokenLink } from '../event.js';
import type { Resource } from '../fetch/cache.js';
import type { Fetched, FetchOptions } from '../fetch/fetcher.js';
import type { Submission } from '../fetch/submission.js';
import type { XmlElement } from '../xml/tree.js';
import type { Frame } from './frame.js';
import { numberProperty, timeAttributeMs, timePropertyMs } from './properties.js';

type ResourceKind = 'document' | 'data' | 'script' | 'grammar' | 'audio';

export function resolveUri(reference: string, baseUri: string): URL {
  if (!URL.canParse(reference.trim(), baseUri)) throw brokenLink(`"${reference.split('?')[0]}" is not a URI`);
  return new URL(reference.trim(), baseUri);
}

/** From an element's attributes, and the properties in force (2.0, section 6.1.1). */
export function fetchOptions(frame: Frame, element: XmlElement, kind: ResourceKind): FetchOptions {
  const { limits } = frame.call.parts;
  const ageMs = (name: string): number | undefined => {
    const seconds = Number(element.attributes[name] ?? numberProperty(frame, kind + name));
    return seconds >= 0 ? seconds * 1000 : undefined;
  };
  const timeoutMs = timeAttributeMs(frame, element, 'fetchtimeout') ?? timePropertyMs(frame, 'fetchtimeout');
  return {
    from: frame.context.document.uri,
    timeoutMs: Math.min(timeoutMs || Infinity, limits.fetchTimeoutMs),
    maxBytes: kind === 'audio' ? limits.audioBytes : limits.textBytes,
    maxAgeMs: ageMs('maxage'),
    maxStaleMs: ageMs('maxstale'),
  };
}

/** Fetches a script, grammar or audio file, once in a turn however often it is named. */
export async function fetchFile(frame: Frame, element: XmlElement, kind: ResourceKind, url: URL): Promise<Resource> {
  const { call } = frame;
  const { files } = call.turn;
  const options = { ...fetchOptions(frame, element, kind), from: frame.owner.uri };
  const key = `${options.from.startsWith('file:')} ${url.href}`;
  let fetched = files.get(key);
  if (!fetched) {
    if (files.size >= call.parts.limits.filesPerTurn) throw call.tooLong(`${files.size} files`);
    fetched = call.parts.fetcher.fetch(url, options).then((result): Fetched => {
      if (kind === 'audio') call.spend('audioBytes', result.resource.bytes.length);
      return result;
    });
    files.set(key, fetched);
  }
  return (await fetched).resource;
}

export function submissionOf(frame: Frame, element: XmlElement, defaultNames: string[] = []): Submission {
  const { method, enctype, namelist } = element.attributes;
  const names = namelist === undefined ? defaultNames : namesIn(namelist);
  const fields = names.map((name): Submission['fields'][number] => {
    const value = frame.scope.render(name) ?? { text: 'undefined' };
    return [name, 'text' in value ? value.text : (frame.call.recordings[value.recordingId] ?? '')];
  });
  const hasAudio = fields.some(([, value]) => typeof value !== 'string');
  const multipart = enctype === undefined ? hasAudio : enctype.trim().toLowerCase() === 'multipart/form-data';
  return { method: method?.trim().toLowerCase() === 'post' ? 'POST' : 'GET', multipart, fields };
}
