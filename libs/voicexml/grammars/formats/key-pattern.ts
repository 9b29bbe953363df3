import { MAX_KEY_PATTERN_CHARACTERS } from '../limits.js';
import {
  choice,
  emptyRuleSet,
  sequence,
  token,
  withOnlyRule,
  type Expansion,
  type Origin,
  type RuleSet,
} from '../rules.js';
import { Scanner } from './scanner.js';
import { repeated } from './srgs.js';

const DIGITS = '0123456789';
const KEYPAD = `${DIGITS}*#`;
const RANGES: Record<string, string> = { '?': '0-1', '*': '0-', '+': '1-' };

/** Reads Cisco's `application/grammar+regex`: a regular expression over keys, such as `[1-3]`, `\*` or `.+`. */
export function readKeyPattern(text: string, origin: Origin): RuleSet {
  const scanner = new Scanner(text, origin);
  if (text.length > MAX_KEY_PATTERN_CHARACTERS) {
    throw scanner.error(`the pattern is over the limit of ${MAX_KEY_PATTERN_CHARACTERS} characters`);
  }
  const body = alternatives(scanner);
  if (!scanner.done) throw scanner.unexpected('the end of the pattern');
  return withOnlyRule(emptyRuleSet(origin.uri, 'loose', 'dtmf'), body);
}

function alternatives(scanner: Scanner): Expansion {
  const options: Expansion[] = [];
  do {
    scanner.take(/\^/y);
    const items: Expansion[] = [];
    do items.push(withRepeat(scanner, atom(scanner)));
    while (!scanner.sees(/[|)$]|$/y));
    scanner.take(/\$/y);
    options.push(sequence(items));
  } while (scanner.take(/\|/y));
  return choice(options);
}

function withRepeat(scanner: Scanner, item: Expansion): Expansion {
  const found = scanner.take(/[?*+]|\{(\d+(?:,\d*)?)\}/y);
  if (!found) return item;
  return repeated(item, found[1]?.replace(',', '-') ?? RANGES[found[0]]!, scanner.origin, scanner.line);
}

function atom(scanner: Scanner): Expansion {
  if (scanner.take(/\((?:\?:)?/y)) {
    const inside = scanner.nested(() => alternatives(scanner));
    scanner.expect(/\)/y, '")"');
    return inside;
  }
  if (scanner.take(/\./y)) return anyOf(KEYPAD);
  if (scanner.take(/\\d/y)) return anyOf(DIGITS);
  if (scanner.take(/\[/y)) return keyClass(scanner);
  // A star with nothing before it to repeat can only be the key.
  return token(scanner.expect(/\\?([*#])|[\dA-D]/y, 'a key, ".", "[" or "("')[0].slice(-1));
}

function keyClass(scanner: Scanner): Expansion {
  const isNegated = scanner.take(/\^/y) !== undefined;
  const keys = new Set<string>();
  do {
    const [text, low, high] = scanner.expect(/(\d)-(\d)|\\d|\\?[*#]|[\dA-D]/y, 'a key, a range of digits or "]"');
    if (low && high && low > high) throw scanner.error(`the range ${text} runs backwards`);
    const range = low ? DIGITS.slice(Number(low), Number(high) + 1) : text.slice(-1);
    for (const key of text === '\\d' ? DIGITS : range) keys.add(key);
    scanner.take(/[,|]/y);
  } while (!scanner.take(/\]/y));
  return anyOf((isNegated ? KEYPAD.split('').filter((key) => !keys.has(key)) : [...keys]).join(''));
}

export function anyOf(keys: string): Expansion {
  return choice(keys.split('').map((key) => token(key)));
}
