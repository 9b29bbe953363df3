/** `{name}`, or `${NAME}` for the environment. With a colon it is a capture, and `{number}` is a wildcard. */
const PLACEHOLDER = /(\$?)\{([^{}:]{1,80})\}/g;

export interface Placeholder {
  name: string;
  fromEnvironment: boolean;
}

/** Names are compared without regard to case, or to spaces against underscores. */
export const plainName = (name: string): string =>
  name
    .normalize('NFC')
    .toLowerCase()
    .replaceAll(/[\s_-]+/g, ' ')
    .trim();

export function placeholdersIn(text: string): Placeholder[] {
  return [...text.matchAll(PLACEHOLDER)]
    .map(([, dollar, name = '']) => ({ name: name.trim(), fromEnvironment: dollar === '$' }))
    .filter(({ name }) => plainName(name) !== 'number');
}

export function lookUp(values: Readonly<Record<string, string>> | undefined, name: string): string | undefined {
  return Object.entries(values ?? {}).findLast(([key]) => plainName(key) === plainName(name))?.[1];
}

export interface Values {
  /** Of the CSV row, and those captured so far. Before one of these, `$` is a dollar sign. */
  plain: Readonly<Record<string, string>>;
  secrets: Readonly<Record<string, string>>;
}

/** Fills in the placeholders that have a value. `escape` keeps a value from being read as anything but itself. */
export function fill(text: string, { plain, secrets }: Values, escape = (value: string) => value): string {
  return text.replaceAll(PLACEHOLDER, (whole, dollar: string, name: string) => {
    if (plainName(name) === 'number') return whole;
    const value = lookUp(plain, name);
    if (value !== undefined) return dollar + escape(value);
    const secret = lookUp(secrets, name);
    return secret === undefined ? whole : escape(secret);
  });
}

/** An answer may end in the `#` that the script has after it too. */
export function keysOf(template: string, values: Values): string {
  const keys = fill(template.replaceAll('${', '{'), values).normalize('NFKC').replaceAll(/[\s-]/g, '');
  return /\}\s*#$/.test(template) ? keys.replace(/##$/, '#') : keys;
}

/** As words: without the `#` that ends an entry, or anything that a pattern would read as a wildcard. */
export function asWords(value: string): string {
  return value.replace(/(?<=\d)#$/, '').replaceAll(/[(){}|…]|\.{3,}/g, ' ');
}
