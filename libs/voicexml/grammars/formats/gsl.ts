import {
  addRule,
  choice,
  emptyRuleSet,
  partsOf,
  quoted,
  referenceTo,
  repeat,
  sequence,
  token,
  withOnlyRule,
  type Expansion,
  type Origin,
  type RuleSet,
} from '../rules.js';
import { isNamedKey } from '../symbols.js';
import { Scanner } from './scanner.js';
import { singleSpaced } from './srgs.js';

const NAME = /[^\s;()[\]{}<>?*+~:"]+/y;
/** A name with a capital, and something after it. */
const RULE_START = /(?=[\p{Ll}\p{N}_.-]{0,200}\p{Lu})[\p{L}\p{N}_.-]{1,200}(?::\w+)?(?:\s+\S|[([])/uy;
const REPEATS: Record<string, [number, number]> = { '?': [0, 1], '*': [0, Infinity], '+': [1, Infinity] };

/**
 * Reads Nuance's Grammar Specification Language: `[ ]` is a choice, `( )` a sequence, and a name with a capital a rule.
 * Commands stay as tags, which semantics/gsl-commands.ts reads.
 */
export function readGsl(text: string, origin: Origin): RuleSet {
  const scanner = new Scanner(text, origin, /;.*/y);
  const set = emptyRuleSet(origin.uri, 'gsl', origin.mode === 'dtmf' ? 'dtmf' : undefined);
  if (!scanner.sees(RULE_START)) {
    withOnlyRule(set, sequence(itemsUntil(scanner, /$/y)));
  }
  const hidden = new Set<string>();
  while (!scanner.done) {
    const { line } = scanner;
    const written = scanner.expect(NAME, 'the name of a rule')[0];
    const scope = scanner.takeAdjacent(/:(\w+)/y)?.[1];
    const name = written.replace(/^\./, '');
    addRule(set, { name, isPublic: scope !== 'private', body: item(scanner), line });
    if (written === name && scope !== 'public') hidden.add(name);
    else set.root ??= name;
  }
  const referred = resolveNames(set, origin);
  set.root ??= [...hidden].find((name) => !referred.has(name)) ?? [...hidden][0];
  return set;
}

/** Real grammars capitalise people and places, so a name that is no rule is taken as a word. */
function resolveNames(set: RuleSet, origin: Origin): Set<string> {
  const referred = new Set<string>();
  for (const rule of set.rules.values()) {
    for (const part of partsOf(rule.body)) {
      if (part.kind !== 'reference' || part.uri !== undefined || part.rule === undefined) continue;
      if (part.rule !== rule.name) referred.add(part.rule);
      if (set.rules.has(part.rule)) continue;
      origin.warn(`${quoted(part.rule)} has a capital but is not a rule; it was read as a word`, part.line);
      Object.assign(part, token(part.rule, part.line));
    }
  }
  return referred;
}

function itemsUntil(scanner: Scanner, closing: RegExp): Expansion[] {
  const items: Expansion[] = [];
  do items.push(item(scanner));
  while (!scanner.take(closing));
  return items;
}

function item(scanner: Scanner): Expansion {
  const operator = scanner.take(/[?*+]/y)?.[0];
  const items = [
    operator
      ? repeat(
          scanner.nested(() => item(scanner)),
          ...REPEATS[operator]!,
        )
      : atom(scanner),
  ];
  for (;;) {
    const { line } = scanner;
    if (scanner.take(/~[\d.]+/y)) continue;
    const variable = scanner.take(/:(\w+)/y)?.[1];
    const text = variable ? `:${variable}` : scanner.take(/\{((?:"[^"]*"|[^"}]){0,100000})\}/y)?.[1];
    if (text === undefined) return sequence(items);
    items.push({ kind: 'tag', text, line });
  }
}

function atom(scanner: Scanner): Expansion {
  const { line } = scanner;
  if (scanner.take(/\[/y)) return choice(scanner.nested(() => itemsUntil(scanner, /\]/y)));
  if (scanner.take(/\(/y)) return sequence(scanner.nested(() => itemsUntil(scanner, /\)/y)));
  const uri = scanner.take(/<([^<>\s]+)>/y)?.[1];
  if (uri) return referenceTo(uri, line);
  const phrase = scanner.take(/"([^"]*)"/y)?.[1];
  if (phrase !== undefined) return token(singleSpaced(phrase), line);
  const name = (scanner.take(/dtmf-\*/y) ?? scanner.expect(NAME, 'a word, a rule name or a closing bracket'))[0];
  if (isNamedKey(name) || !/\p{Lu}/u.test(name)) return token(name, line);
  return { kind: 'reference', rule: name.replace(/^\./, ''), line };
}
