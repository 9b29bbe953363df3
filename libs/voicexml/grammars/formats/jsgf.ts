import { MAX_IMPORTS } from '../limits.js';
import {
  addRule,
  choice,
  emptyRuleSet,
  repeat,
  sequence,
  SPECIAL_RULES,
  token,
  withOnlyRule,
  type Expansion,
  type Origin,
  type RuleSet,
} from '../rules.js';
import { C_COMMENT, Scanner } from './scanner.js';
import { singleSpaced } from './srgs.js';

const RULE_NAME = /<([^\s<>]+)>/y;
const STATEMENT = /grammar\s+[^\s;|]+\s*;|import\s*<|(?:public\s*)?<[^\s<>]+>\s*=/y;
const WORD = /[^\s;=|*+<>()[\]{}/"]+/y;
const QUOTED = /"((?:[^"\\]|\\[^]){0,10000})"/y;
const TAG = /\{((?:[^}\\]|\\[^]){0,100000})\}/y;
const END_OF_SEQUENCE = /[|;)\]]|$/y;

/** Reads the JSpeech Grammar Format 1.0, or the bare expansion that VoiceXML 1.0 writes inline: `yes | no`. */
export function readJsgf(text: string, origin: Origin): RuleSet {
  const scanner = new Scanner(text, origin, C_COMMENT);
  const set = emptyRuleSet(origin.uri, 'jsgf', origin.mode === 'dtmf' ? 'dtmf' : undefined);
  const hasHeader = scanner.take(/#JSGF[^;\n]*;/y);
  if (!hasHeader && !scanner.sees(STATEMENT)) {
    withOnlyRule(set, new RuleReader(scanner, '').alternatives());
    scanner.expect(/;?\s*$/y, 'the end of the grammar');
    return set;
  }
  const reader = new RuleReader(scanner, scanner.take(/grammar\s+([^\s;]+)\s*;/y)?.[1] ?? '');
  set.imports = [];
  while (scanner.take(/import\b/y)) {
    if (set.imports.length >= MAX_IMPORTS) throw scanner.error(`the grammar has more than ${MAX_IMPORTS} imports`);
    set.imports.push(scanner.expect(RULE_NAME, 'what to import, such as <cities.*>')[1]!);
    scanner.expect(/;/y, '";"');
  }
  while (!scanner.done) {
    const { line } = scanner;
    const isPublic = scanner.take(/public\b/y) !== undefined;
    const name = scanner.expect(RULE_NAME, 'a rule, such as "<name> = words;"')[1]!;
    scanner.expect(/=/y, '"="');
    addRule(set, { name, isPublic, body: reader.alternatives(), line });
    scanner.expect(/;/y, '";"');
  }
  return set;
}

class RuleReader {
  constructor(
    private readonly scanner: Scanner,
    private readonly grammarName: string,
  ) {}

  alternatives(): Expansion {
    const { scanner } = this;
    const options: Expansion[] = [];
    do {
      const weight = scanner.take(/\/\s*([\d.]+(?:e[+-]?\d+)?)f?\s*\//iy)?.[1];
      const items: Expansion[] = [];
      do items.push(this.withSuffixes(this.atom()));
      while (!scanner.sees(END_OF_SEQUENCE));
      // Section 4.3.3: an alternative of weight zero cannot be spoken.
      if (Number(weight) !== 0) options.push(sequence(items));
    } while (scanner.take(/\|/y));
    return choice(options);
  }

  private withSuffixes(item: Expansion): Expansion {
    const { scanner } = this;
    const { line } = scanner;
    const tag = scanner.take(TAG)?.[1];
    if (tag !== undefined) {
      return scanner.nested(() => this.withSuffixes(sequence([item, { kind: 'tag', text: unescaped(tag), line }])));
    }
    // Among keys, a star that stands apart is the key.
    const operator = scanner.origin.mode === 'dtmf' ? this.keyOperator() : scanner.take(/[*+]/y)?.[0];
    if (!operator) return item;
    return scanner.nested(() => this.withSuffixes(repeat(item, operator === '+' ? 1 : 0, Infinity)));
  }

  private keyOperator(): string | undefined {
    return this.scanner.take(/\+|(?<=\S)\*|(?<=[>)\]]\s{1,9})\*/y)?.[0];
  }

  private atom(): Expansion {
    const { scanner } = this;
    const { line } = scanner;
    const word = scanner.take(WORD) ?? (scanner.origin.mode === 'dtmf' ? scanner.take(/\*/y) : undefined);
    if (word) return token(word[0], line);
    const phrase = scanner.take(QUOTED)?.[1];
    if (phrase !== undefined) return token(singleSpaced(unescaped(phrase)), line);
    const name = scanner.take(RULE_NAME)?.[1];
    if (name) return SPECIAL_RULES.get(name) ?? { kind: 'reference', rule: this.withoutOwnName(name), line };
    const isOptional = scanner.expect(/[([]/y, 'a word or a rule reference')[0] === '[';
    const inside = scanner.nested(() => this.alternatives());
    scanner.expect(isOptional ? /\]/y : /\)/y, isOptional ? '"]"' : '")"');
    return isOptional ? repeat(inside, 0, 1) : inside;
  }

  private withoutOwnName(name: string): string {
    const dot = name.lastIndexOf('.');
    return dot > 0 && `.${this.grammarName}`.endsWith(`.${name.slice(0, dot)}`) ? name.slice(dot + 1) : name;
  }
}

function unescaped(text: string): string {
  return text.replaceAll(/\\([^])/g, '$1');
}
