/** An XML document as plain, read-only data, so that one parse serves every call. */
export interface XmlDocument {
  root: XmlElement;
  /** Every processing instruction in document order, wherever it stands. */
  instructions: XmlInstruction[];
  /** The root, with the comments and instructions around it. */
  children: XmlNode[];
  /** What a strict XML reader would have refused, and this one read anyway. */
  departures: { line: number; message: string }[];
}

export type XmlNode = XmlElement | XmlText | XmlComment | XmlInstruction;

export interface XmlElement {
  kind: 'element';
  /** Without its prefix. */
  name: string;
  prefix: string;
  /** Empty when it has none. */
  namespace: string;
  /** By the name as written: `src`, `xml:lang`, `xmlns:conf`. The object has no prototype. */
  attributes: Readonly<Record<string, string>>;
  children: XmlNode[];
  /** Where the start tag begins, from 1. */
  line: number;
}

export interface XmlText {
  kind: 'text';
  text: string;
  cdata: boolean;
  line: number;
}

export interface XmlComment {
  kind: 'comment';
  text: string;
}

export interface XmlInstruction {
  kind: 'instruction';
  target: string;
  text: string;
}

export class XmlError extends Error {
  constructor(
    message: string,
    readonly line: number,
  ) {
    super(message);
  }
}

/** The child elements, or only those with one of `names`. */
export function elementsOf(parent: XmlElement, ...names: string[]): XmlElement[] {
  return parent.children.filter(
    (child): child is XmlElement => child.kind === 'element' && (names.length === 0 || names.includes(child.name)),
  );
}

/** The text directly inside an element, CDATA included. */
export function textOf(element: XmlElement): string {
  return element.children.map((child) => (child.kind === 'text' ? child.text : '')).join('');
}
