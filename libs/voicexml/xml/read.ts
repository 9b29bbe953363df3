import { SaxesParser, type SaxesTagNS } from 'saxes';
import { decode, withPlainLineEnds } from './encoding.js';
import { entityTable } from './entities.js';
import { XmlError, type XmlDocument, type XmlElement, type XmlInstruction, type XmlNode } from './tree.js';

export const MAX_XML_BYTES = 8 * 2 ** 20;
/** Far deeper than any real document, and shallow enough that code may walk a tree by recursion. */
export const MAX_XML_DEPTH = 200;

/** Blank lines and comments that a template has left above the XML declaration. */
const LATE_DECLARATION = /^((?:\s|<!--(?:[^-]|-(?!->)){0,2000}-->){1,2000})<\?xml\s[^>]*\?>/;

/** Reads XML without fetching anything. Throws an XmlError, which has the line. */
export function readXml(source: Uint8Array | string, charset?: string): XmlDocument {
  if (source.length > MAX_XML_BYTES) throw new XmlError(`it is over the limit of ${MAX_XML_BYTES / 2 ** 20} MB`, 1);
  const departures: XmlDocument['departures'] = [];
  const decoded = typeof source === 'string' ? { text: withPlainLineEnds(source) } : decode(source, charset);
  if (decoded.departure) departures.push({ line: 1, message: decoded.departure });
  const text = decoded.text.replace(LATE_DECLARATION, (whole, before: string) => {
    departures.push({ line: linesIn(before) + 1, message: 'the XML declaration is not at the very start' });
    return '\n'.repeat(linesIn(whole));
  });
  return parse(text, departures);
}

function parse(text: string, departures: XmlDocument['departures']): XmlDocument {
  const top: XmlNode[] = [];
  const instructions: XmlInstruction[] = [];
  const open: XmlElement[] = [];
  const add = (node: XmlNode): unknown => (open.at(-1)?.children ?? top).push(node);
  const addText = (content: string, cdata: boolean): void => {
    if (open.length > 0) add({ kind: 'text', text: content, cdata, line: parser.line - linesIn(content) });
  };
  const unbound = new Set<string>();
  const resolvePrefix = (prefix: string): string | undefined => {
    if (prefix === '') return undefined;
    if (!unbound.has(prefix)) departures.push({ line: parser.line, message: `the prefix ${prefix}: is not declared` });
    unbound.add(prefix);
    return `undeclared:${prefix}`;
  };
  const parser: SaxesParser<{ xmlns: true }> = new SaxesParser({ xmlns: true, resolvePrefix });
  let tagLine = 1;
  let closed: XmlElement | undefined;

  parser.on('doctype', (doctype) => (parser.ENTITIES = entityTable(doctype, () => parser.line)));
  // The parser has read one character past the name, which may have been a line end.
  parser.on('opentagstart', () => (tagLine = parser.line - (parser.column === 0 ? 1 : 0)));
  parser.on('opentag', (tag) => {
    if (open.length >= MAX_XML_DEPTH) throw new XmlError(`elements nest deeper than ${MAX_XML_DEPTH}`, tagLine);
    const element = elementFrom(tag, tagLine);
    add(element);
    open.push(element);
  });
  parser.on('closetag', () => (closed = open.pop()));
  parser.on('text', (content) => addText(content, false));
  parser.on('cdata', (content) => addText(content, true));
  parser.on('comment', (content) => add({ kind: 'comment', text: content }));
  parser.on('processinginstruction', ({ target, body }) => {
    const instruction: XmlInstruction = { kind: 'instruction', target, text: body };
    instructions.push(instruction);
    add(instruction);
  });
  parser.on('error', (error) => {
    const reason = error.message.replace(/^\d+:\d+: /, '').replace(/\.$/, '');
    const cause =
      reason === 'unexpected close tag' && closed ? `: <${closed.name}> of line ${closed.line} is open` : '';
    throw new XmlError(`${reason}${cause}`, parser.line);
  });
  parser.write(text).close();

  const root = top.find((node) => node.kind === 'element');
  if (!root) throw new XmlError('it has no root element', 1);
  return { root, instructions, children: top, departures };
}

function elementFrom(tag: SaxesTagNS, line: number): XmlElement {
  const attributes = Object.create(null) as Record<string, string>;
  for (const { name, value } of Object.values(tag.attributes)) attributes[name] = value;
  return { kind: 'element', name: tag.local, prefix: tag.prefix, namespace: tag.uri, attributes, children: [], line };
}

function linesIn(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}
