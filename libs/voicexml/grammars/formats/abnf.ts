import {
  addRule,
  choice,
  emptyRuleSet,
  NULL,
  quoted,
  referenceTo,
  repeat,
  sequence,
  SPECIAL_RULES,
  token,
  withOnlyRule,
  type Expansion,
  type Origin,
  type RuleSet,
  type Tag,
} from '../rules.js';
import { C_COMMENT, Scanner } from './scanner.js';
import { checkLanguage, modeNamed, repeated, singleSpaced, tagFormatNamed } from './srgs.js';

const RULE_NAME = /\$([\p{L}\p{M}\p{N}_][\p{L}\p{M}\p{N}_.-]{0,1000})/uy;
const RULE_START = /(?:(?:public|private)\b|\$[^\s=;<]+\s*=)/y;
const WORD = /[^\s;=|*+?<>()[\]{}/$!"]+/y;
const URI = /<([^<>]*)>/y;
const MEDIA_TYPE = /~\s*<([^<>]*)>/y;
const STRING = /"([^"]*)"|'([^']*)'/y;
const LANGUAGE = /![a-z][a-z\d-]*/iy;
const KEYWORD = /(?:language|mode|root|tag-format|base|lexicon|meta|http-equiv)\b/y;
const END_OF_SEQUENCE = /[|;)\]]|$/y;

/** Reads the ABNF form of SRGS 1.0 (appendix D). Inline, a bare expansion is a grammar too. */
export function readAbnf(text: string, origin: Origin): RuleSet {
  const scanner = new Scanner(text, origin, C_COMMENT);
  const set = emptyRuleSet(origin.uri, 'loose', origin.mode ?? 'voice');
  if (origin.inline && !scanner.sees(/#ABNF/y)) {
    origin.warn('the grammar does not begin with "#ABNF 1.0;"', scanner.line);
    if (!/\$[^\s=;<$]+\s*=/.test(text.replaceAll(/\{[^{}]*\}/g, ''))) {
      withOnlyRule(set, alternatives(scanner));
      scanner.expect(/;?\s*$/y, 'the end of the grammar');
      return set;
    }
  } else {
    scanner.expect(/#ABNF[ \t]+1\.0(?:[ \t]+[\w.:-]+)?[ \t]*(?=[;\n])/y, 'the header "#ABNF 1.0;"');
    if (!scanner.takeAdjacent(/;/y)) origin.warn('the header does not end with ";"', origin.line);
    if (!scanner.takeAdjacent(/[ \t]*\n/y) && !origin.inline) origin.warn('a new line must follow the header', 1);
  }
  readDeclarations(scanner, set);
  while (!scanner.done) {
    const { line } = scanner;
    const isPublic = scanner.take(/(?:public|private)\b/y)?.[0] === 'public';
    const name = scanner.expect(RULE_NAME, 'a rule, such as "$name = words;"')[1]!;
    scanner.expect(/=/y, '"="');
    if (scanner.sees(/;/y)) throw scanner.error(`the rule ${quoted(name)} is empty`);
    addRule(set, { name, isPublic, body: alternatives(scanner), line });
    scanner.expect(/;/y, '";"');
  }
  return set;
}

function readDeclarations(scanner: Scanner, set: RuleSet): void {
  const { origin } = scanner;
  const declared = new Set<string>();
  let metaBase: string | undefined;
  const string = (): string => scanner.expect(STRING, 'a quoted string')[0].slice(1, -1);
  const uri = (): string => scanner.expect(URI, 'a URI between < and >')[1]!.trim();

  while (!scanner.done && !scanner.sees(RULE_START) && !scanner.sees(RULE_NAME)) {
    const { line } = scanner;
    const tag = tagAt(scanner);
    if (tag) {
      set.globalTags.push(tag);
      scanner.take(/;/y);
      continue;
    }
    const keyword = scanner.expect(KEYWORD, 'a declaration or a rule')[0];
    if (keyword === 'meta' || keyword === 'http-equiv') {
      const name = string();
      scanner.expect(/is\b/y, '"is"');
      const content = string();
      if (keyword === 'meta' && name === 'base') metaBase = content;
    } else if (keyword === 'lexicon') {
      uri();
      scanner.take(MEDIA_TYPE);
    } else {
      if (declared.has(keyword)) throw scanner.error(`"${keyword}" is declared twice`, line);
      declared.add(keyword);
      if (keyword === 'language') scanner.expect(WORD, 'a language, such as en-US');
      if (keyword === 'mode') set.mode = modeNamed(scanner.expect(WORD, 'voice or dtmf')[0], origin, line);
      if (keyword === 'root') set.root = scanner.expect(RULE_NAME, 'a rule name, such as $main')[1];
      if (keyword === 'base') set.base = uri();
      if (keyword === 'tag-format') set.tagFormat = tagFormatNamed(uri(), origin, line);
    }
    scanner.expect(/;/y, '";"');
  }
  set.base ??= metaBase;
  checkLanguage(declared.has('language'), set.mode, origin, origin.line);
}

function alternatives(scanner: Scanner): Expansion {
  const options: Expansion[] = [];
  do {
    scanner.take(/\/\s*[\d.]+\s*\//y);
    const items: Expansion[] = [];
    do items.push(withSuffixes(scanner, atom(scanner)));
    while (!scanner.sees(END_OF_SEQUENCE));
    options.push(sequence(items));
  } while (scanner.take(/\|/y));
  return choice(options);
}

function withSuffixes(scanner: Scanner, item: Expansion): Expansion {
  scanner.take(LANGUAGE);
  const { line } = scanner;
  const range = scanner.take(URI)?.[1]!.replace(/\/[\s\d.]+\/\s*$/, '');
  if (range === undefined) return item;
  return scanner.nested(() => withSuffixes(scanner, repeated(item, range, scanner.origin, line)));
}

function atom(scanner: Scanner): Expansion {
  const { line } = scanner;
  const word = scanner.take(WORD)?.[0] ?? scanner.take(/"([^"]*)"/y)?.[1];
  if (word !== undefined) return token(singleSpaced(word), line);
  if (scanner.take(/\(/y)) return group(scanner, /\)/y, '")"');
  if (scanner.take(/\[/y)) return repeat(group(scanner, /\]/y, '"]"'), 0, 1);
  const name = scanner.take(RULE_NAME)?.[1];
  if (name) return SPECIAL_RULES.get(name) ?? { kind: 'reference', rule: name, line };
  const uri = scanner.take(/\$<([^<>]+)>/y)?.[1];
  if (uri) return referenceTo(uri.trim(), line, scanner.take(MEDIA_TYPE)?.[1]);
  const tag = tagAt(scanner);
  if (tag) return tag;
  const reserved = scanner.take(/[*+?]/y)?.[0];
  if (reserved) throw scanner.error(`${reserved} is reserved: put it in quotes, or write a repeat such as <0->`, line);
  throw scanner.unexpected('a word, a rule reference or a tag');
}

function group(scanner: Scanner, closing: RegExp, closingName: string): Expansion {
  if (scanner.take(closing)) return NULL;
  const inside = scanner.nested(() => alternatives(scanner));
  scanner.expect(closing, closingName);
  return inside;
}

function tagAt(scanner: Scanner): Tag | undefined {
  const { line } = scanner;
  if (!scanner.sees(/\{/y)) return undefined;
  const found = scanner.take(scanner.sees(/\{!\{/y) ? /\{!\{([^]*?)\}!\}/y : /\{([^}]*)\}/y);
  if (!found) throw scanner.error('a tag is not closed');
  return { kind: 'tag', text: found[1]!, line };
}
