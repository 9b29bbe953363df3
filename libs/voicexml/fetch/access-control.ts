import type { XmlInstruction } from '../xml/tree.js';

/**
 * Whether the `<?access-control allow="…" deny="…"?>` instructions of some data let a document from `host` read it.
 * The closest pattern decides: the host itself, then the longest `*.domain`, then `*`. A denial wins a tie, and a host
 * that nothing names is denied. Data with no such instruction is open.
 */
export function mayRead(instructions: readonly XmlInstruction[], host: string): boolean {
  const rules = instructions.filter(({ target }) => target === 'access-control');
  if (rules.length === 0) return true;
  const closest = { allow: 0, deny: 0 };
  for (const { text } of rules) {
    for (const [, verdict, , patterns = ''] of text.matchAll(/\b(allow|deny)\s*=\s*(["'])([^"']*)\2/g)) {
      const key = verdict as keyof typeof closest;
      for (const pattern of patterns.toLowerCase().split(/\s+/)) {
        closest[key] = Math.max(closest[key], closeness(pattern, host));
      }
    }
  }
  return closest.allow > closest.deny;
}

function closeness(pattern: string, host: string): number {
  if (pattern === host) return Infinity;
  return pattern === '*' || (pattern.startsWith('*.') && host.endsWith(pattern.slice(1))) ? pattern.length : 0;
}
