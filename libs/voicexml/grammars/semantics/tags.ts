import type { Value } from '../../script/value.js';
import type { Tag, TagFormat } from '../rules.js';

const PLAIN_WORDS = /^[\p{L}\p{M}\p{N}\s_*#'.:/@-]{1,1000}$/u;
const QUOTED = /^(?:'([^'\\]*)'|"([^"\\]*)")\s*;?$/;
/** The rule variable, as SISR 1.0 and as its drafts name it. */
const RULE_VARIABLE = /(?<![\w$.])(?:out|\$)\s*(?:[.[]|\+?=)/;
const STRINGS_AND_COMMENTS = /'(?:[^'\\\n]|\\.){0,2000}'|"(?:[^"\\\n]|\\.){0,2000}"|\/\/.*/g;

/** The text that a tag stands for, or undefined if it is script. Where no format is declared, `yes` and `'yes'` are text. */
export function literalOf(tag: Tag, format: TagFormat): string | undefined {
  const text = tag.text.trim();
  if (format === 'literals') return text;
  if (format === 'script' || format === 'gsl') return undefined;
  const inQuotes = QUOTED.exec(text);
  if (inQuotes) return inQuotes[1] ?? inQuotes[2];
  if (format === 'jsgf') return RULE_VARIABLE.test(text) ? undefined : text;
  return PLAIN_WORDS.test(text) && !/^(?:var\s|\/[/*])/.test(text) ? text : undefined;
}

/**
 * The slots that a rule's tags fill by plain assignment, as in Nuance's `SWI_meaning='sales'; DEPT=2`.
 * A rule that uses the rule variable has none.
 */
export function slotsAssigned(scripts: string[], globals: Set<string>): string[] {
  const code = scripts.join(';').replaceAll(STRINGS_AND_COMMENTS, '""');
  if (RULE_VARIABLE.test(code)) return [];
  const declared = variablesDeclared(code);
  const assigned = Array.from(code.matchAll(/(?<![\w$.])([A-Za-z_]\w*)\s*=(?!=)/g), ([, name]) => name!);
  return [...new Set(assigned)].filter((name) => !declared.has(name) && !globals.has(name));
}

export function variablesDeclared(script: string): Set<string> {
  return new Set(Array.from(script.matchAll(/(?:\bvar\s|,)\s*(\w+)/g), ([, name]) => name!));
}

/**
 * JSGF gives tags no meaning. Platforms take the last as the result, or fill slots from those like `size=large`,
 * in whichever rule they stand. Undefined if a tag is script.
 */
export function jsgfResult(tags: Tag[]): Value {
  const literals = tags.map((tag) => literalOf(tag, 'jsgf'));
  if (literals.includes(undefined)) return undefined;
  const slots: Record<string, Value> = {};
  for (const statement of literals.flatMap((literal) => literal!.split(';'))) {
    const [, path, content] = /^\s*([A-Za-z][\w.]{0,200})\s*=([^]*)$/.exec(statement) ?? [];
    if (path && content)
      fill(slots, path.replace(/^this\./, '').split('.'), content.trim().replace(/^(['"])([^]*)\1$/, '$2'));
  }
  return Object.keys(slots).length > 0 ? slots : literals.at(-1);
}

function fill(slots: Record<string, Value>, [name = '', ...rest]: string[], content: string): void {
  if (name === '__proto__') return;
  if (rest.length === 0) return void (slots[name] = content);
  const existing = Object.hasOwn(slots, name) ? slots[name] : undefined;
  const inner = existing && typeof existing === 'object' && !Array.isArray(existing) ? existing : {};
  slots[name] = inner;
  fill(inner, rest, content);
}
