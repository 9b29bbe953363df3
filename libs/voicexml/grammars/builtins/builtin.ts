import { GrammarError, type GrammarContext, type InputMode } from '../../grammar.js';
import { MAX_INPUT_SYMBOLS } from '../limits.js';
import { emptyRuleSet, quoted, withOnlyRule, type RuleSet } from '../rules.js';
import { keysOf } from '../symbols.js';
import { KEYED } from './keyed.js';
import { SPOKEN } from './spoken.js';
import { BUILTIN_TYPES, type BuiltinType, type Parameters } from './types.js';

const LENGTHS = ['length', 'minlength', 'maxlength'];
const PARAMETERS: Partial<Record<BuiltinType, string[]>> = {
  boolean: ['y', 'n'],
  digits: LENGTHS,
  number: LENGTHS,
  phone: LENGTHS,
};

/** `builtin:dtmf/digits?length=4`, `builtin:grammar/boolean` and the rest of VoiceXML 2.0, appendix P. */
export function builtinRuleSet(
  uri: string,
  modeAsked: InputMode | undefined,
  context: GrammarContext,
  where: GrammarError['where'],
): RuleSet {
  const [, family, name = '', query = ''] = /^builtin:(?:(dtmf|grammar|voice|speech)\/)?([^?]*)\??([^]*)$/.exec(uri)!;
  const type = BUILTIN_TYPES.find((each) => each === name.trim().toLowerCase());
  if (!type) {
    const message = `the builtin grammar ${quoted(name)} is not known. The types are ${BUILTIN_TYPES.join(', ')}`;
    throw new GrammarError('error.unsupported.builtin', message, where);
  }
  const given = new Map<string, string>();
  for (const pair of query.split(/[;&]/).filter((each) => each.trim())) {
    const [key = '', value = ''] = pair.split('=').map((part) => part.trim());
    if (PARAMETERS[type]?.includes(key)) given.set(key, value.replace(/%23/, '#').replace(/%2A/i, '*'));
    else context.warn(`the builtin type ${type} has no parameter ${quoted(key)}; it was ignored`, where);
  }
  const refuse = (reason: string): GrammarError =>
    new GrammarError('error.badfetch', `in ${quoted(uri)}, ${reason}`, where);
  const mode = family ? (family === 'dtmf' ? 'dtmf' : 'voice') : (modeAsked ?? 'voice');
  const { body, examples, meaning } = (mode === 'dtmf' ? KEYED : SPOKEN)[type](parametersOf(given, refuse));
  return { ...withOnlyRule(emptyRuleSet(uri, 'loose', mode), body, examples), meaning };
}

function parametersOf(given: Map<string, string>, refuse: (reason: string) => GrammarError): Parameters {
  const [length, least, most] = LENGTHS.map((name) => {
    const value = given.get(name);
    if (value === undefined) return undefined;
    if (/^\d+$/.test(value)) return Number(value);
    throw refuse(`${name} is not a whole number`);
  });
  const min = Math.max(length ?? 1, least ?? 1, 1);
  const max = Math.min(length ?? Infinity, most ?? Infinity);
  if (min > max) throw refuse('no input can have the lengths that are asked for');
  if (min > MAX_INPUT_SYMBOLS) throw refuse(`the length is over the limit of ${MAX_INPUT_SYMBOLS}`);
  const [yes, no] = [keysOf(given.get('y') ?? '1'), keysOf(given.get('n') ?? '2')];
  if (!yes || !no) throw refuse('y and n must be keys');
  if (yes === no) throw refuse('y and n are the same key');
  return { min, max: max > MAX_INPUT_SYMBOLS ? Infinity : max, yes, no };
}
