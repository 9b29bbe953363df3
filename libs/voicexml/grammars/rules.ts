import { GrammarError, type Leniency, type InputMode } from '../grammar.js';
import type { Value } from '../script/value.js';
import { MAX_EXPANSION_DEPTH, MAX_PARTS } from './limits.js';

/** What every format is read into: the rule expansions of SRGS 1.0, section 2. */
export type Expansion =
  | { kind: 'token'; text: string; line?: number }
  | Tag
  | Reference
  | { kind: 'sequence'; items: Expansion[] }
  | { kind: 'choice'; items: Expansion[] }
  | { kind: 'repeat'; item: Expansion; min: number; max: number }
  | { kind: 'garbage' };

export interface Tag {
  kind: 'tag';
  text: string;
  line: number;
}

/** Without `uri` it names a rule of the same grammar; without `rule`, the root of another. */
export interface Reference {
  kind: 'reference';
  uri?: string;
  rule?: string;
  type?: string;
  line: number;
}

export interface Rule {
  name: string;
  isPublic: boolean;
  body: Expansion;
  line?: number;
  /** Inputs that the author gave. They are not trusted to match. */
  examples?: string[];
}

/** `loose` is script whose format is undeclared or older than SISR 1.0. `gsl` is script translated from GSL. */
export type TagFormat = 'script' | 'literals' | 'loose' | 'jsgf' | 'gsl';

/** One grammar file, or one inline grammar. */
export interface RuleSet {
  /** Undefined for an inline grammar. */
  uri?: string;
  base?: string;
  /** Undefined where the format has no modes, so that each token shows whether it is a key or a word. */
  mode?: InputMode;
  root?: string;
  rules: Map<string, Rule>;
  tagFormat: TagFormat;
  globalTags: Tag[];
  /** JSGF's imports, by full name: `com.acme.cities.*`. */
  imports?: string[];
  /** A builtin's result, from the tokens that matched. */
  meaning?: (tokens: string[]) => Value;
}

/** What a reader is told of the place that its text comes from. */
export interface Origin {
  uri?: string;
  /** The line on which the text begins. */
  line: number;
  /** The mode that the VoiceXML element gives. */
  mode?: InputMode;
  inline: boolean;
  warn(message: string, line: number, leniency?: Leniency): void;
}

export const NULL: Expansion = { kind: 'sequence', items: [] };
export const VOID: Expansion = { kind: 'choice', items: [] };
export const SPECIAL_RULES: ReadonlyMap<string, Expansion> = new Map<string, Expansion>([
  ['NULL', NULL],
  ['VOID', VOID],
  ['GARBAGE', { kind: 'garbage' }],
]);

/** The name of the one rule of a grammar that is only an expansion. */
export const MAIN = 'main';

export function token(text: string, line?: number): Expansion {
  return { kind: 'token', text, line };
}

export function sequence(items: Expansion[]): Expansion {
  return items.length === 1 ? items[0]! : { kind: 'sequence', items };
}

export function choice(items: Expansion[]): Expansion {
  return items.length === 1 ? items[0]! : { kind: 'choice', items };
}

export function repeat(item: Expansion, min: number, max: number): Expansion {
  return { kind: 'repeat', item, min, max };
}

/** A reference by URI, whose fragment names the rule. */
export function referenceTo(address: string, line: number, type?: string): Reference {
  const hash = address.startsWith('builtin:') ? -1 : address.indexOf('#');
  const [uri, rule] = hash < 0 ? [address, ''] : [address.slice(0, hash), address.slice(hash + 1)];
  return { kind: 'reference', uri: uri || undefined, rule: rule || undefined, type, line };
}

export function emptyRuleSet(uri: string | undefined, tagFormat: TagFormat, mode?: InputMode): RuleSet {
  return { uri, mode, tagFormat, rules: new Map(), globalTags: [] };
}

export function withOnlyRule(set: RuleSet, body: Expansion, examples?: string[]): RuleSet {
  addRule(set, { name: MAIN, isPublic: true, body, examples });
  set.root = MAIN;
  return set;
}

export function addRule(set: RuleSet, rule: Rule): void {
  if (SPECIAL_RULES.has(rule.name)) throw illegal(`the rule name ${rule.name} is reserved`, set, rule.line);
  if (set.rules.has(rule.name)) throw illegal(`the rule "${rule.name}" is defined twice`, set, rule.line);
  let level = [rule.body];
  for (let depth = 0; level.length > 0; depth++) {
    if (depth > MAX_EXPANSION_DEPTH) throw illegal(`the rule nests deeper than ${MAX_EXPANSION_DEPTH}`, set, rule.line);
    level = level.flatMap(childrenOf);
  }
  set.rules.set(rule.name, rule);
}

export function childrenOf(expansion: Expansion): Expansion[] {
  if (expansion.kind === 'repeat') return [expansion.item];
  return 'items' in expansion ? expansion.items : [];
}

/** Every expansion within one, itself included, in the order written. */
export function* partsOf(expansion: Expansion): Generator<Expansion> {
  const pending = [expansion];
  for (let part = pending.pop(); part; part = pending.pop()) {
    yield part;
    for (const child of childrenOf(part).toReversed()) pending.push(child);
  }
}

export function illegal(message: string, { uri }: { uri?: string }, line?: number): GrammarError {
  return new GrammarError('error.badfetch', message, { uri, line });
}

export function tooManyParts(origin: { uri?: string }, line?: number): GrammarError {
  return illegal(`with its repeats written out, the grammar is over the limit of ${MAX_PARTS} parts`, origin, line);
}

/** Someone's text, short enough for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
