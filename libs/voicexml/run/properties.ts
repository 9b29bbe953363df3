import type { Level } from '../document/document.js';
import type { XmlElement } from '../xml/tree.js';
import { placeOf, type Frame, type LoadedDocument } from './frame.js';

/** Where the specification leaves a default to the platform, these are usual ones. */
export const DEFAULT_PROPERTIES: Readonly<Record<string, string>> = {
  bargein: 'true',
  bargeintype: 'speech',
  confidencelevel: '0.5',
  fetchtimeout: '30s',
  inputmodes: 'dtmf voice',
  interdigittimeout: '3s',
  termchar: '#',
  termtimeout: '0s',
  timeout: '5s',
  universals: 'none',
};

/** The item, dialog, document and root that are in force, innermost first, each with its document. */
export function levelsOf({ item, form, context: { document, root } }: Frame): [Level, LoadedDocument][] {
  const levels: [Level, LoadedDocument][] = [];
  for (const level of [item, form?.dialog, document.parsed]) if (level) levels.push([level, document]);
  if (root !== document) levels.push([root.parsed, root]);
  return levels;
}

/** The innermost value that `read` accepts. One that it does not is passed over with a warning. */
function lookUp<T>(frame: Frame, name: string, read: (text: string) => T | undefined): T | undefined {
  for (const [level, owner] of levelsOf(frame)) {
    const element = level.properties.get(name);
    if (!element) continue;
    const value = read(element.attributes.value!.trim());
    if (value !== undefined) return value;
    const message = `"${element.attributes.value}" is no value for the property ${name}; it is ignored`;
    frame.call.warn(message, placeOf({ ...frame, owner }, element));
  }
  const fallback = frame.call.parts.properties[name];
  return fallback === undefined ? undefined : read(fallback);
}

export function property(frame: Frame, name: string, legal = /^/): string | undefined {
  return lookUp(frame, name, (text) => (legal.test(text) ? text : undefined));
}

export function flagProperty(frame: Frame, name: string): boolean {
  return property(frame, name, /^(?:true|false)$/) === 'true';
}

export function numberProperty(frame: Frame, name: string): number | undefined {
  return lookUp(frame, name, (text) => (/^(?:\d+\.?|\d*\.\d+)$/.test(text) ? Number(text) : undefined));
}

export function timePropertyMs(frame: Frame, name: string): number {
  return lookUp(frame, name, parseTimeMs) ?? 0;
}

export function timeAttributeMs(frame: Frame, element: XmlElement, name: string): number | undefined {
  const text = element.attributes[name]?.trim();
  if (text === undefined) return undefined;
  const timeMs = parseTimeMs(text);
  if (timeMs === undefined)
    frame.call.warn(`${name}="${text}" is not a time such as 5s; it is ignored`, placeOf(frame, element));
  return timeMs;
}

/** A number without a unit is not standard. Platforms disagree on it, and authors mean seconds by a small one. */
const LARGEST_BARE_SECONDS = 99;

export function parseTimeMs(text: string): number | undefined {
  const [, digits, unit] = /^\+?(\d+\.?|\d*\.\d+) ?(ms|s)?$/i.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const isSeconds = unit === undefined ? Number(digits) <= LARGEST_BARE_SECONDS : unit.length === 1;
  return Math.round(Number(digits) * (isSeconds ? 1000 : 1));
}
