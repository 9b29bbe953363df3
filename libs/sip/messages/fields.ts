import { splitOutsideQuotes } from './headers.js';

export type Parameters = ReadonlyMap<string, string>;

export function quote(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}

function unquote(text: string): string {
  return text.length > 1 && text.startsWith('"') && text.endsWith('"')
    ? text.slice(1, -1).replace(/\\(.)/g, '$1')
    : text;
}

/** `a=1;b="two";c`. Names come out in lower case, and a bare name has the value ''. */
export function parseParameters(text: string, separator = ';'): Parameters {
  const parameters = new Map<string, string>();
  for (const item of splitOutsideQuotes(text, separator)) {
    const equals = item.indexOf('=');
    if (equals < 0) parameters.set(item.toLowerCase(), '');
    else parameters.set(item.slice(0, equals).trim().toLowerCase(), unquote(item.slice(equals + 1).trim()));
  }
  return parameters;
}

/** The value of From, To, Contact, Route or Refer-To (RFC 3261 section 20.10). */
export function parseAddress(value: string): { uri: string; parameters: Parameters } {
  const [address = '', ...parameters] = splitOutsideQuotes(value, ';');
  const open = address.lastIndexOf('<');
  const uri = open >= 0 && address.endsWith('>') ? address.slice(open + 1, -1).trim() : address;
  return { uri, parameters: parseParameters(parameters.join(';')) };
}

export function tagOf(address: string | undefined): string {
  return parseAddress(address ?? '').parameters.get('tag') ?? '';
}

/** One item of Via (RFC 3261 section 20.42). */
export function parseVia(value: string): { port: number | undefined; parameters: Parameters } {
  const [sentBy = '', ...parameters] = splitOutsideQuotes(value, ';');
  const port = Number(/:\s?(\d{1,5})$/.exec(sentBy)?.[1]);
  return { port: port > 0 && port < 65536 ? port : undefined, parameters: parseParameters(parameters.join(';')) };
}
