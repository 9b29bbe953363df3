import type { z } from 'zod';

export type Path = readonly PropertyKey[];

/** Never quotes the value, which may be a secret. */
export interface Problem {
  path: Path;
  problem: string;
}

/**
 * Checks data whose scalars are all text, as flags and environment variables are, converting those that the schema
 * wants as something else. Defaults are not filled in, so that the result can be laid over other settings.
 */
export function typeText<Schema extends z.ZodType>(
  schema: Schema,
  data: unknown,
): { typed?: z.input<Schema>; problems: Problem[] } {
  // By way of JSON, so that no part is shared between two places, as a YAML alias is.
  const holder = { root: JSON.parse(JSON.stringify(data)) as z.input<Schema> };
  for (;;) {
    const issues = schema.safeParse(holder.root).error?.issues;
    if (issues === undefined) return { typed: holder.root, problems: [] };
    const converted = issues.filter((issue) => convert(holder, issue));
    if (converted.length === 0) return { problems: issues.flatMap(problemsOf) };
  }
}

function problemsOf(issue: z.core.$ZodIssue): Problem[] {
  if (issue.code !== 'unrecognized_keys') return [{ path: issue.path, problem: plainWords(issue) }];
  const problem = 'there is no such setting here. Check its spelling and its indentation';
  return issue.keys.map((key) => ({ path: [...issue.path, key], problem }));
}

function convert(holder: object, issue: z.core.$ZodIssue): boolean {
  const path = ['root', ...issue.path];
  const parent = path
    .slice(0, -1)
    .reduce<unknown>((node, key) => (node instanceof Object ? Reflect.get(node, key) : node), holder);
  const key = path.at(-1);
  if (!(parent instanceof Object) || key === undefined) return false;
  const text: unknown = Reflect.get(parent, key);
  if (typeof text !== 'string') return false;
  if (issue.code === 'invalid_value') {
    const meant = issue.values.find((value) => String(value).toLowerCase() === text.toLowerCase());
    return meant !== undefined && meant !== text && Reflect.set(parent, key, meant);
  }
  if (issue.code !== 'invalid_type') return false;
  const { expected } = issue;
  if (expected === 'number' && /^[+-]?\d{1,15}(\.\d+)?$/.test(text)) return Reflect.set(parent, key, Number(text));
  if (expected === 'boolean' && /^(true|yes|on|false|no|off)$/i.test(text)) {
    return Reflect.set(parent, key, /^(true|yes|on)$/i.test(text));
  }
  // A heading with nothing under it.
  if (text === '' && (expected === 'object' || expected === 'record')) return Reflect.set(parent, key, {});
  return text === '' && expected === 'array' && Reflect.set(parent, key, []);
}

const KINDS: Record<string, string> = {
  object: 'settings of the form `name: value`',
  record: 'entries of the form `name: value`',
  array: 'a list, such as [a, b]',
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
};

function plainWords(issue: z.core.$ZodIssue): string {
  if (issue.code === 'invalid_type') {
    const kind = KINDS[issue.expected] ?? issue.expected;
    return issue.message.endsWith('undefined') ? 'this is missing' : `expected ${kind}`;
  }
  if (issue.code === 'invalid_key' && issue.issues[0]) return plainWords(issue.issues[0]);
  if (issue.code === 'invalid_value') return `expected one of: ${issue.values.map(String).join(', ')}`;
  if (issue.code === 'too_small' && issue.origin === 'number') {
    return `expected ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}`;
  }
  if (issue.code === 'too_small' && issue.minimum === 1 && issue.message.startsWith('Too small'))
    return 'this is empty';
  if (issue.code === 'too_big' && issue.origin === 'number') return `expected at most ${issue.maximum}`;
  return issue.message.replace(/\.$/, '');
}
