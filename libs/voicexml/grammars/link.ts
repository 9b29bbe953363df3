import { unescape } from 'node:querystring';
import { GrammarError, type GrammarContext, type InputMode } from '../grammar.js';
import { builtinRuleSet } from './builtins/builtin.js';
import { declaredFormat, readResource } from './formats/read.js';
import { MAX_GRAMMAR_BYTES, MAX_GRAMMAR_FILES } from './limits.js';
import { illegal, partsOf, quoted, type Reference, type Rule, type RuleSet, type Origin } from './rules.js';
import { gslScript } from './semantics/gsl-commands.js';
import { keysOf } from './symbols.js';

export interface Target {
  set: RuleSet;
  rule: Rule;
  /** The absolute URI that it was named by, when that was from another grammar. */
  address?: string;
  /** The reference named no rule, so SISR knows it only as `rules.latest()`. */
  unnamed?: boolean;
}

/** A grammar with every reference resolved. */
export interface Linked {
  /** The rules that are active, all from one set. */
  entries: Target[];
  targets: Map<Reference, Target>;
}

/** Fetches what a grammar refers to, each file once, and checks the references (SRGS 1.0, section 2.2). */
export class Linker {
  private readonly byUri = new Map<string, RuleSet>();
  private readonly bases = new Map<RuleSet, string>();
  private bytes = 0;

  constructor(private readonly context: GrammarContext) {}

  async fromInline(set: RuleSet, line?: number): Promise<Linked> {
    this.admit(set, this.context.baseUri);
    return this.link(this.activeRules(set, line));
  }

  async fromUri(reference: Reference, mode?: InputMode): Promise<Linked> {
    const uri = absolute(reference.uri ?? '', this.context.baseUri, {});
    const set = await this.load(uri, reference.type, mode, undefined);
    if (mode && set.mode && set.mode !== mode) {
      this.context.warn(`the mode is given as ${mode}, but ${uri} is a ${set.mode} grammar`);
    }
    if (reference.rule === undefined) return this.link(this.activeRules(set));
    return this.link([{ set, rule: publicRule(set, reference.rule, {}) }]);
  }

  private activeRules(set: RuleSet, line?: number): Target[] {
    if (set.root !== undefined) return [{ set, rule: set.rules.get(set.root)! }];
    const all = [...set.rules.values()];
    if (all.length === 0) throw illegal('the grammar has no rules', set, line);
    const open = all.filter((rule) => rule.isPublic);
    if (set.tagFormat !== 'jsgf' || open.length === 0) {
      const used = open.length > 0 ? 'its public rules were' : 'its first rule was';
      this.context.warn(`the grammar names no root rule; ${used} used`, { uri: set.uri, line });
    }
    return (open.length > 0 ? open : all.slice(0, 1)).map((rule) => ({ set, rule }));
  }

  private admit(set: RuleSet, uri: string): void {
    if (set.root !== undefined && !set.rules.has(set.root)) {
      throw illegal(`the root rule ${quoted(set.root)} is not defined`, set);
    }
    this.bases.set(set, set.base === undefined ? uri : absolute(set.base, uri, { uri: set.uri }));
  }

  private async link(entries: Target[]): Promise<Linked> {
    const targets = new Map<Reference, Target>();
    // Loading a file adds it to this map, so it is walked in its turn.
    for (const set of this.bases.keys()) {
      for (const rule of set.rules.values()) {
        for (const part of partsOf(rule.body)) {
          if (part.kind === 'reference') {
            const local = part.uri === undefined && set.rules.get(part.rule ?? '');
            targets.set(part, local ? { set, rule: local } : await this.resolve(part, set));
          } else if (part.kind === 'tag' && set.tagFormat === 'gsl') {
            // A mistake in a command is found now, and not when a caller first reaches it.
            gslScript(part, set.uri);
          } else if (part.kind === 'token' && set.mode === 'dtmf' && keysOf(part.text) === undefined) {
            const where = { uri: set.uri, line: part.line };
            this.context.warn(`${quoted(part.text)} is not a key, so it can never match in a DTMF grammar`, where);
          }
        }
      }
    }
    return { entries, targets };
  }

  private async resolve(reference: Reference, from: RuleSet): Promise<Target> {
    const where = { uri: from.uri, line: reference.line };
    if (reference.uri === undefined) return this.imported(reference.rule ?? '', from, where);
    const uri = absolute(reference.uri, this.bases.get(from)!, where);
    const set = await this.load(uri, reference.type, from.mode, where);
    if (set.mode && from.mode && set.mode !== from.mode) {
      throw illegal(`a ${from.mode} grammar cannot refer to ${uri}, which is a ${set.mode} grammar`, from, where.line);
    }
    if (reference.rule !== undefined) {
      return { set, rule: publicRule(set, reference.rule, where), address: `${uri}#${reference.rule}` };
    }
    if (set.root === undefined) throw illegal(`${uri} has no root rule; name one of its rules`, from, where.line);
    return { set, rule: set.rules.get(set.root)!, address: uri, unnamed: true };
  }

  /** JSGF 1.0, section 3.3. The grammar `com.acme.cities` is looked for in `com/acme/cities.gram`. */
  private async imported(name: string, from: RuleSet, where: Where): Promise<Target> {
    const [qualifier, simple] = splitName(name);
    const grammars = (from.imports ?? [])
      .map(splitName)
      .filter(([grammar, rule]) => [simple, '*'].includes(rule) && `.${grammar}`.endsWith(qualifier && `.${qualifier}`))
      .map(([grammar]) => grammar);
    if (from.imports && qualifier && grammars.length === 0) grammars.push(qualifier);
    for (const grammar of grammars) {
      const file = `${grammar.split('.').map(encodeURIComponent).join('/')}.gram`;
      const set = await this.load(absolute(`./${file}`, this.bases.get(from)!, where), undefined, from.mode, where);
      const rule = set.rules.get(simple);
      if (rule?.isPublic) return { set, rule };
    }
    throw illegal(`the rule ${quoted(name)} is not defined`, from, where.line);
  }

  private async load(uri: string, type?: string, mode?: InputMode, referrer?: Where): Promise<RuleSet> {
    const known = this.byUri.get(uri);
    if (known) return known;
    const where = referrer ?? {};
    if (this.byUri.size >= MAX_GRAMMAR_FILES) {
      throw illegal(`the grammar is made of more than ${MAX_GRAMMAR_FILES} files`, where, where.line);
    }
    const { context } = this;
    let set: RuleSet;
    if (uri.startsWith('builtin:')) set = builtinRuleSet(uri, mode, context, where);
    else {
      const format = declaredFormat(type, where);
      const resource = await context.fetch(uri);
      this.bytes += resource.bytes.length;
      if (this.bytes > MAX_GRAMMAR_BYTES) {
        throw illegal(`the grammar is over the limit of ${MAX_GRAMMAR_BYTES / 2 ** 20} MB`, resource);
      }
      const warn: Origin['warn'] = (message, line, leniency) =>
        context.warn(message, { uri: resource.uri, line }, leniency);
      set = readResource(resource, format, { uri: resource.uri, line: 1, mode, inline: false, warn }, referrer);
    }
    this.byUri.set(uri, set);
    this.admit(set, set.uri ?? uri);
    return set;
  }
}

type Where = GrammarError['where'];

function splitName(name: string): [string, string] {
  const dot = name.lastIndexOf('.');
  return [name.slice(0, Math.max(dot, 0)), name.slice(dot + 1)];
}

function publicRule(set: RuleSet, name: string, where: Where): Rule {
  const rule = set.rules.get(unescape(name));
  if (!rule) throw illegal(`${set.uri} has no rule ${quoted(name)}`, where, where.line);
  if (!rule.isPublic) throw illegal(`the rule ${quoted(name)} of ${set.uri} is private`, where, where.line);
  return rule;
}

function absolute(uri: string, base: string, where: Where): string {
  if (uri.startsWith('builtin:')) return uri;
  if (!URL.canParse(uri, base)) throw new GrammarError('error.badfetch', `${quoted(uri)} is not a valid URI`, where);
  return new URL(uri, base).href;
}
