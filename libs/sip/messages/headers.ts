import { excerpt, SipSyntaxError } from './syntax-error.js';

/** RFC 3261 section 25.1. */
export const TOKEN = /^[\w.!%*+`'~-]+$/;
/** Every ASCII control character but the tab. */
export const CONTROL = /[^\t -~\u0080-\uffff]/;

const COMPACT_NAMES = new Map(
  Object.entries({
    b: 'referred-by',
    c: 'content-type',
    e: 'content-encoding',
    f: 'from',
    i: 'call-id',
    k: 'supported',
    l: 'content-length',
    m: 'contact',
    o: 'event',
    r: 'refer-to',
    s: 'subject',
    t: 'to',
    v: 'via',
    x: 'session-expires',
  }),
);

export function canonicalName(name: string): string {
  const lower = name.toLowerCase();
  return COMPACT_NAMES.get(lower) ?? lower;
}

export type HeaderFields = Readonly<Record<string, string>>;

/** Header fields in order. Every field passes through `add`, which is why no value can smuggle in another. */
export class SipHeaders {
  private readonly fields: { key: string; name: string; value: string }[] = [];

  constructor(fields: HeaderFields = {}) {
    this.addAll(fields);
  }

  add(name: string, value: string): this {
    if (!TOKEN.test(name)) throw new SipSyntaxError(`${excerpt(name)} is not a header name.`);
    if (CONTROL.test(value)) throw new SipSyntaxError(`The ${name} header holds a line break or control character.`);
    this.fields.push({ key: canonicalName(name), name, value });
    return this;
  }

  addAll(fields: HeaderFields = {}): this {
    for (const [name, value] of Object.entries(fields)) this.add(name, value);
    return this;
  }

  /** Adds every field called `name` that `source` has. */
  copy(source: SipHeaders, ...names: string[]): this {
    for (const name of names) for (const value of source.all(name)) this.add(name, value);
    return this;
  }

  get(name: string): string | undefined {
    const key = canonicalName(name);
    return this.fields.find((field) => field.key === key)?.value;
  }

  /** One value for each line. */
  all(name: string): string[] {
    const key = canonicalName(name);
    return this.fields.filter((field) => field.key === key).map((field) => field.value);
  }

  /** One value for each item of a comma-separated header, over all its lines. */
  list(name: string): string[] {
    return this.all(name).flatMap((value) => splitOutsideQuotes(value, ','));
  }

  /** Whether a list such as Allow or Require names `token`. */
  includes(name: string, token: string): boolean {
    return this.list(name).some((item) => item.toLowerCase() === token.toLowerCase());
  }

  /** The whole number that a header such as Expires or Retry-After starts with. */
  number(name: string): number | undefined {
    const digits = /^\d{1,10}(?!\d)/.exec(this.get(name) ?? '');
    return digits ? Number(digits[0]) : undefined;
  }

  entries(): [name: string, value: string][] {
    return this.fields.map(({ name, value }) => [name, value]);
  }
}

/** Splits at `separator`, except inside "quotes" and <brackets>. Empty items are dropped. */
export function splitOutsideQuotes(text: string, separator: string): string[] {
  const items: string[] = [];
  let start = 0;
  let closer = '';
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (closer === '"' && char === '\\') at++;
    else if (closer) closer = char === closer ? '' : closer;
    else if (char === '"') closer = '"';
    else if (char === '<') closer = '>';
    else if (char === separator) {
      items.push(text.slice(start, at));
      start = at + 1;
    }
  }
  items.push(text.slice(start));
  return items.map((item) => item.trim()).filter(Boolean);
}
