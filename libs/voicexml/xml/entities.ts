import { XmlError } from './tree.js';

/** Characters that the entities of one document may expand to, in all. */
export const MAX_ENTITY_CHARACTERS = 1_000_000;
const MAX_ENTITY_DEPTH = 16;

const PREDEFINED: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const DECLARATION = /<!ENTITY\s+([^\s%"'<>]+)\s+(?:"([^"]*)"|'([^']*)'|SYSTEM|PUBLIC)/g;
const REFERENCE = /&(#x[\da-fA-F]{1,6}|#\d{1,7}|[^\s&;#]+);/g;

/** The entities of a document's internal subset, as a table for saxes. Nothing external is ever read. */
export function entityTable(doctype: string, currentLine: () => number): Record<string, string> {
  const declared = new Map<string, string | undefined>();
  for (const [, name = '', double, single] of doctype.matchAll(DECLARATION)) {
    if (!declared.has(name)) declared.set(name, double ?? single);
  }
  let spent = 0;

  function expand(name: string, depth: number): string {
    if (Object.hasOwn(PREDEFINED, name)) return PREDEFINED[name]!;
    if (name.startsWith('#')) return String.fromCodePoint(Math.min(Number(`0${name.slice(1)}`), 0x10ffff));
    if (!declared.has(name)) throw new XmlError(`the entity &${name}; is not declared`, currentLine());
    const value = declared.get(name);
    if (value === undefined) throw new XmlError(`the entity &${name}; is external, and is not read`, currentLine());
    if (value.includes('<')) throw new XmlError(`the entity &${name}; holds markup; only text is read`, currentLine());
    spent += value.length + 1;
    if (spent > MAX_ENTITY_CHARACTERS || depth > MAX_ENTITY_DEPTH) {
      const limits = `${MAX_ENTITY_CHARACTERS} characters or ${MAX_ENTITY_DEPTH} levels`;
      throw new XmlError(`entities expand past the limit of ${limits}`, currentLine());
    }
    return value.replaceAll(REFERENCE, (_, inner: string) => expand(inner, depth + 1));
  }

  const table = Object.assign(Object.create(null) as Record<string, string>, PREDEFINED);
  for (const name of declared.keys()) Object.defineProperty(table, name, { get: () => expand(name, 0) });
  return table;
}
