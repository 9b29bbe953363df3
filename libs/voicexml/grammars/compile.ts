import type { Grammar, GrammarContext, GrammarSource, InputMode } from '../grammar.js';
import { phraseRuleSet } from './formats/phrase.js';
import { readInline } from './formats/read.js';
import { MAX_SAMPLES, MAX_WARNINGS } from './limits.js';
import { Linker, type Linked } from './link.js';
import { match, parse, type ParseStep } from './match.js';
import { buildNetwork, type Network } from './network.js';
import { illegal, referenceTo } from './rules.js';
import { coveringInputs, shortestInputs, type Listing } from './samples.js';
import { interpret } from './semantics/interpret.js';
import { joinTokens } from './symbols.js';

export interface CompiledGrammar extends Grammar {
  /** The rules, tokens and tags that a full match goes through. */
  parse(input: string): ParseStep[] | undefined;
}

/** Rejects with a GrammarError, or with what `fetch` threw. */
export async function compileGrammar(source: GrammarSource, context: GrammarContext): Promise<CompiledGrammar> {
  const linked = await link(source, withFewWarnings(context));
  const { set } = linked.entries[0]!;
  const where = { uri: set.uri, line: source.kind === 'inline' ? source.element.line : undefined };
  const inMode = (mode: InputMode): CompiledGrammar => grammarOf(buildNetwork(linked, mode, where), linked);
  if (set.mode) return inMode(set.mode);
  const [words, keys] = [inMode('voice'), inMode('dtmf')];
  if (!keys.match('').prefix) return words;
  return words.match('').prefix ? { ...words, twin: keys } : keys;
}

function link(source: GrammarSource, context: GrammarContext): Promise<Linked> {
  const linker = new Linker(context);
  if (source.kind === 'uri') return linker.fromUri(referenceTo(source.uri, 1, source.type), source.mode);
  if (source.kind === 'phrase') return linker.fromInline(phraseRuleSet(source));
  const set = readInline(source.element, (message, line, leniency) => context.warn(message, { line }, leniency));
  return linker.fromInline(set, source.element.line);
}

function withFewWarnings(context: GrammarContext): GrammarContext {
  const given = new Set<string>();
  return {
    baseUri: context.baseUri,
    language: context.language,
    fetch: (uri) => context.fetch(uri),
    warn(message, where, leniency) {
      if (context.strict && leniency === undefined) throw illegal(message, where ?? {}, where?.line);
      const key = `${where?.uri} ${message}`;
      if (given.has(key) || given.size >= MAX_WARNINGS) return;
      given.add(key);
      context.warn(message, where);
    },
  };
}

function grammarOf(network: Network, linked: Linked): CompiledGrammar {
  return {
    mode: network.mode,
    match: (input) => match(network, input),
    parse: (input) => parse(network, input),
    interpret(input, evaluator) {
      const steps = parse(network, input);
      return steps && interpret(steps, network.mode, evaluator);
    },
    samples: (limit) => samplesOf(network, linked, Math.max(0, Math.min(Math.floor(limit) || 0, MAX_SAMPLES))),
  };
}

/** Checking an example costs a match, so only the first few are looked at. */
const MAX_EXAMPLES = 10;

function samplesOf(network: Network, { entries }: Linked, limit: number): Listing {
  const examples = entries
    .flatMap(({ rule }) => rule.examples ?? [])
    .slice(0, MAX_EXAMPLES)
    .flatMap((example) => {
      const tokens = parse(network, example)?.flatMap((step) => (step.kind === 'token' ? step.text : [])) ?? [];
      const spelt = joinTokens(tokens, network.mode);
      return spelt && match(network, spelt).full ? spelt : [];
    });
  const { inputs, complete } = shortestInputs(network, limit);
  // One date or number is as good as another, so a builtin offers only its examples.
  const isValue = entries[0]!.set.meaning !== undefined;
  const others = complete ? inputs : isValue ? [] : [...coveringInputs(network, limit), ...inputs];
  return { inputs: [...new Set([...examples, ...others])].slice(0, limit), complete };
}
