import { GrammarError, type GrammarResource } from '../../grammar.js';
import { decode, withPlainLineEnds } from '../../xml/encoding.js';
import { readXml } from '../../xml/read.js';
import { elementsOf, textOf, XmlError, type XmlElement } from '../../xml/tree.js';
import { MAX_GRAMMAR_BYTES } from '../limits.js';
import { illegal, quoted, type Origin, type RuleSet } from '../rules.js';
import { readAbnf } from './abnf.js';
import { readGsl } from './gsl.js';
import { readJsgf } from './jsgf.js';
import { readKeyPattern } from './key-pattern.js';
import { readSrgsXml } from './srgs-xml.js';
import { modeNamed } from './srgs.js';

interface Format {
  name: string;
  /** Without `application/`, `text/` or `x-`, which platforms use freely. */
  subtypes: string[];
  /** How its text announces it. */
  header?: RegExp;
  extension?: RegExp;
  read(text: string, origin: Origin): RuleSet;
}

const XML: Format = {
  name: 'SRGS XML',
  subtypes: ['srgs+xml', 'grammar+xml', 'grammar-xml', 'grxml'],
  header: /^\s*<(?:\?xml|!|(?:\w+:)?grammar[\s>/])/,
  extension: /\.(?:grxml|xml)$/i,
  read: readXmlText,
};
const ABNF: Format = { name: 'SRGS ABNF', subtypes: ['srgs', 'abnf', 'grammar'], header: /^\s*#ABNF/, read: readAbnf };
const JSGF: Format = {
  name: 'JSGF',
  subtypes: ['jsgf', 'grammar+jsgf'],
  header: /^\s*#JSGF/,
  extension: /\.jsgf$/i,
  read: readJsgf,
};
const GSL: Format = {
  name: 'GSL',
  subtypes: ['gsl', 'nuance-gsl'],
  header: /^\s*;\s*GSL/,
  extension: /\.gsl$/i,
  read: readGsl,
};
const KEY_PATTERN: Format = { name: "Cisco's regular expressions", subtypes: ['grammar+regex'], read: readKeyPattern };
const FORMATS = [XML, ABNF, JSGF, GSL, KEY_PATTERN];
const SUPPORTED = `The formats that can be read are ${FORMATS.map(({ name }) => name).join(', ')}`;

/** The format that a `type` attribute names. Undefined when it says nothing; an unknown one is refused. */
export function declaredFormat(type: string | undefined, where: GrammarError['where']): Format | undefined {
  if (!type?.trim() || ['xml', 'plain'].includes(subtypeOf(type))) return undefined;
  const format = formatOfType(type);
  if (format) return format;
  const message = `the grammar type ${quoted(type)} is not supported. ${SUPPORTED}`;
  throw new GrammarError('error.unsupported.format', message, where);
}

/** `referrer` is the place of the rule reference, when it is another grammar that names this one. */
export function readResource(
  resource: GrammarResource,
  declared: Format | undefined,
  origin: Origin,
  referrer?: GrammarError['where'],
): RuleSet {
  const text = withXmlErrors(origin, () => textOfResource(resource, origin));
  if (!text.trim()) throw illegal('the grammar is empty', origin, 1);
  const shown = formatShown(text);
  if (referrer && declared && shown && shown !== declared) {
    throw illegal(
      `the reference's type says ${declared.name}, but ${resource.uri} is ${shown.name}`,
      referrer,
      referrer.line,
    );
  }
  const path = resource.uri.split('?')[0]!;
  const format =
    agreed(shown, declared, origin) ??
    formatOfType(resource.mediaType ?? '') ??
    FORMATS.find(({ extension }) => extension?.test(path));
  if (!format) throw unknownFormat(text, origin, resource.mediaType);
  // A file of SRGS has a mode of its own (section 4.6), whatever refers to it.
  return format.read(text, referrer && (format === XML || format === ABNF) ? { ...origin, mode: undefined } : origin);
}

/** Real JSGF files put their locale where the encoding belongs (`#JSGF V1.0 en;`), so the header is read apart. */
function textOfResource({ bytes, charset }: GrammarResource, origin: Origin): string {
  const start = String.fromCharCode(...bytes.subarray(0, 256));
  const [header = '', claimed] = /^[ \t\r\n]*#(?:ABNF|JSGF)[ \t]+[\w.]+(?:[ \t]+([\w.:-]+))?/.exec(start) ?? [];
  const isLocale = claimed !== undefined && /^[a-z]{2}(?:[-_][A-Z]{2})?$/.test(claimed);
  const { text, departure } = decode(bytes.subarray(header.length), isLocale ? charset : (claimed ?? charset));
  if (departure) origin.warn(departure, 1, 'conforming');
  return withPlainLineEnds(header) + text;
}

/** Reads the content of a `<grammar>`, or of VoiceXML 1.0's `<dtmf>`. */
export function readInline(element: XmlElement, warn: Origin['warn']): RuleSet {
  const { attributes, line } = element;
  const origin: Origin = { line, inline: true, warn };
  const mode = attributes['mode'] ?? (element.name === 'dtmf' ? 'dtmf' : undefined);
  if (mode !== undefined) origin.mode = modeNamed(mode, origin, line);
  const declared = declaredFormat(attributes['type'], { line });
  const [child] = elementsOf(element);
  if (child) {
    agreed(XML, declared, origin);
    return readSrgsXml(child.name === 'grammar' ? child : element, origin);
  }
  const text = textOf(element);
  if (!text.trim()) throw illegal('the grammar is empty', origin, line);
  if (text.length > MAX_GRAMMAR_BYTES) {
    throw illegal(`the grammar is over the limit of ${MAX_GRAMMAR_BYTES / 2 ** 20} MB`, origin, line);
  }
  origin.line = element.children.find((node) => node.kind === 'text')?.line ?? line;
  const format = agreed(formatShown(text), declared, origin) ?? formatOfFragment(text, origin);
  const set = format.read(text, origin);
  if (format === ABNF) set.root ??= attributes['root'];
  return set;
}

function agreed(shown: Format | undefined, declared: Format | undefined, origin: Origin): Format | undefined {
  if (shown && declared && shown !== declared) {
    origin.warn(`the grammar's type says ${declared.name}, but it is ${shown.name}`, origin.line);
  }
  return shown ?? declared;
}

/** Inline text with neither type nor header is read only where its syntax belongs to one format. */
function formatOfFragment(text: string, origin: Origin): Format {
  const outsideTags = text.replaceAll(/\{[^{}]*\}/g, ' ').trim();
  let format: Format | undefined;
  if (/\$\w+\s*=/.test(outsideTags)) format = ABNF;
  else if (/<[\w.-]+>\s*=/.test(outsideTags)) format = JSGF;
  else if (/^[^|]*$/.test(outsideTags) && /^(?:\.?[A-Z]\w*\s*)?\[[^]*\]$/.test(outsideTags)) {
    // `[1-5]` is a regular expression, and `[please] help [me]` is JSGF; neither is a choice of GSL.
    if (isOneBracket(outsideTags) && !/^\[[\d*#,\\-]+\]$/.test(outsideTags)) format = GSL;
  } else if (!/[^\p{L}\p{M}\p{N}\s'|*#-]/u.test(outsideTags)) format = JSGF;
  else if (outsideTags.includes('|') && !/[^\p{L}\p{M}\s'|()[\]-]/u.test(outsideTags)) format = JSGF;
  if (!format) throw unknownFormat(text, origin);
  origin.warn(`the grammar has no type; it is written in ${format.name}`, origin.line);
  return format;
}

function isOneBracket(text: string): boolean {
  let depth = 0;
  for (const { 0: bracket, index } of text.matchAll(/[[\]]/g)) {
    depth += bracket === '[' ? 1 : -1;
    if (depth === 0) return index === text.length - 1;
  }
  return false;
}

function unknownFormat(text: string, { uri, line }: Origin, mediaType?: string): GrammarError {
  const served = mediaType ? `is served as ${quoted(mediaType)}` : 'has no type';
  const start = quoted(text.trimStart().slice(0, 40).split('\n')[0]!);
  const message = `the grammar ${served}, and its start (${start}) shows no known format. ${SUPPORTED}`;
  return new GrammarError('error.unsupported.format', message, { uri, line });
}

function formatShown(text: string): Format | undefined {
  return FORMATS.find(({ header }) => header?.test(text));
}

function formatOfType(type: string): Format | undefined {
  return FORMATS.find(({ subtypes }) => subtypes.includes(subtypeOf(type)));
}

function subtypeOf(type: string): string {
  return type
    .split(';')[0]!
    .trim()
    .toLowerCase()
    .replace(/^(?:application|text)\/(?:x-)?/, '');
}

function readXmlText(text: string, origin: Origin): RuleSet {
  // Blank lines stand in for what is above an inline grammar, so that its lines are those of the document.
  const { root, departures } = withXmlErrors(origin, () =>
    readXml('\n'.repeat(origin.line - 1) + (origin.inline ? text.replace(/<\?xml\s[^<>]*\?>/, '') : text)),
  );
  for (const { message, line } of departures) origin.warn(message, line);
  if (root.name !== 'grammar') throw illegal(`the root element is <${root.name}>, not <grammar>`, origin, root.line);
  return readSrgsXml(root, origin);
}

function withXmlErrors<T>(origin: Origin, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof XmlError) throw illegal(`the grammar cannot be read: ${error.message}`, origin, error.line);
    throw error;
  }
}
