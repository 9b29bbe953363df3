import type { Value } from '../../script/value.js';
import type { Target } from '../link.js';
import type { RuleSet, Tag } from '../rules.js';
import { gslScript } from './gsl-commands.js';
import { literalOf, slotsAssigned, variablesDeclared } from './tags.js';

/** One use of a rule in a parse. */
export interface Application {
  kind: 'rule';
  id: number;
  target: Target;
  text: string;
  /** Its own tags and the rules that it refers to, from left to right. */
  parts: (Tag | Application)[];
  /** Set when its value takes no script to find. */
  known?: { value: Value };
}

export const IN_A_TAG = ', in the tag at line ';

export function placeOf(tag: Tag, uri: string | undefined): string {
  return `${IN_A_TAG}${tag.line}${uri ? ` of ${uri}` : ''}`;
}

/**
 * What the tags run on. A rule's scope holds `out`, `rules` and `meta` (SISR 1.0, section 3.3), and the names from
 * its drafts: `$` for `out`, `$name` for `rules.name`, `$name$` for `meta.name` and `$$` for `rules.latest()`.
 */
const RUNTIME = `
var __rule = [], __at = '', __slots;
function __fill(name, value) { if (value !== undefined) (__slots = __slots || {})[name] = value; }
function __scope(text, slots) {
  var own = { text: text, score: 1 }, scope = Object.create(null);
  scope.out = {};
  scope.rules = { latest: function () { return scope.$$; } };
  scope.meta = { current: function () { return own; }, latest: function () { return scope.$$$; } };
  scope.$$ = scope.$$$ = undefined;
  scope.__kept = {};
  Object.defineProperty(scope, '$', { get: function () { return scope.out; }, set: function (to) { scope.out = to; } });
  if (slots.length) { scope.SWI_literal = scope.SWI_spoken = text; scope.SWI_vars = {}; }
  slots.forEach(function (name) { scope[name] = undefined; });
  return scope;
}
function __refer(scope, name, text, value, bare) {
  scope.$$ = value;
  scope.$$$ = { text: text, score: 1 };
  if (name === null) return;
  scope.rules[name] = scope['$' + name] = value;
  scope.meta[name] = scope['$' + name + '$'] = scope.$$$;
  if (!bare) return;
  scope[name] = typeof value === 'object' && value ? value : { SWI_meaning: value };
  Object.defineProperty(scope[name], 'SWI_literal', { value: text, configurable: true });
}
function __gather(scope, slots) {
  slots.forEach(function (name) { if (scope[name] !== undefined) scope.out[name] = scope[name]; });
}
function __result(value) {
  var names = value && typeof value === 'object' ? Object.keys(value) : [];
  if (names.length === 1 && /^(SWI_meaning|_value|\\$value)$/.test(names[0])) return value[names[0]];
  return value;
}`;

type Scripts = Map<Tag, { script: string; uri?: string }>;

/** A program whose value is that of the last application. Each grammar file has a global scope of its own. */
export function programFor(applications: Application[]): { program: string; scripts: Scripts } {
  const scripts: Scripts = new Map();
  const files = new Map<RuleSet, { lines: string[]; globals: Set<string> }>();
  for (const application of applications.filter(({ known }) => !known)) {
    const { set } = application.target;
    let file = files.get(set);
    if (!file) {
      const tags = set.tagFormat === 'script' || set.tagFormat === 'loose' ? set.globalTags : [];
      const lines = tags.map((tag) => statementFor(tag, set, scripts));
      files.set(set, (file = { lines, globals: variablesDeclared(lines.join(';')) }));
    }
    file.lines.push(functionFor(application, file.globals, scripts));
  }
  const root = applications.at(-1)!;
  const { tagFormat } = root.target.set;
  const value = tagFormat === 'script' ? '__value' : `__slots ?? __result(__value) ?? ${literal(root.text)}`;
  const program = `(function () {${RUNTIME}
try {
${[...files.values()].map(({ lines }) => `(function () {\n${lines.join('\n')}\n})();`).join('\n')}
var __value = __rule[${root.id}]();
return ${value};
} catch (error) {
  if (!(error instanceof Error)) throw new Error(error + __at);
  error.message += __at;
  throw error;
}
})()`;
  return { program, scripts };
}

function functionFor(
  { id, target: { set }, parts, text }: Application,
  globals: Set<string>,
  scripts: Scripts,
): string {
  const tags = parts.filter((part) => part.kind === 'tag');
  const sources = tags.filter((tag) => literalOf(tag, 'loose') === undefined).map((tag) => tag.text);
  const slots = set.tagFormat === 'loose' ? slotsAssigned(sources, globals) : [];
  const body = parts.map((part) => {
    if (part.kind === 'tag') return statementFor(part, set, scripts);
    const name = part.target.unnamed ? null : part.target.rule.name;
    const value = part.known ? literal(part.known.value) : `__rule[${part.id}]()`;
    return `__refer(__own, ${literal(name)}, ${literal(part.text)}, ${value}, ${slots.length > 0});`;
  });
  // Section 5: a rule without tags has the value of its last reference. In GSL it returns nothing.
  if (set.tagFormat === 'gsl') body.unshift('out = undefined;');
  else if (tags.length === 0) body.push('out = $$;');
  return `__rule[${id}] = function () {
var __own = __scope(${literal(text)}, ${literal(slots)});
with (__own) {\n${body.join('\n')}\n}
__gather(__own, ${literal(slots)});
return __own.out;
};`;
}

function statementFor(tag: Tag, { tagFormat, uri }: RuleSet, scripts: Scripts): string {
  const text = literalOf(tag, tagFormat);
  if (text !== undefined) return `out = ${literal(text)};`;
  const script = tagFormat === 'gsl' ? gslScript(tag, uri) : tag.text;
  scripts.set(tag, { script, uri });
  return `__at = ${literal(placeOf(tag, uri))};\n${script}\n;`;
}

function literal(value: Value): string {
  return JSON.stringify(value) ?? 'undefined';
}
