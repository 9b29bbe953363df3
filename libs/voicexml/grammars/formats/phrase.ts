import type { GrammarSource } from '../../grammar.js';
import { choice, emptyRuleSet, illegal, sequence, token, VOID, withOnlyRule, type RuleSet } from '../rules.js';

/** The runs of a phrase grow with the cube of its length. */
const MAX_APPROXIMATE_WORDS = 100;

/** The grammar of a `<choice>` or `<option>` (VoiceXML 2.0, section 2.2.5). */
export function phraseRuleSet({ mode, text, approximate }: GrammarSource & { kind: 'phrase' }): RuleSet {
  const set = emptyRuleSet(undefined, 'loose', mode);
  const words = (text.match(/\S+/g) ?? []).map((word) => token(word));
  if (words.length === 0) return withOnlyRule(set, VOID);
  if (!approximate || mode === 'dtmf') return withOnlyRule(set, sequence(words));
  if (words.length > MAX_APPROXIMATE_WORDS) {
    throw illegal(`an approximate phrase is over the limit of ${MAX_APPROXIMATE_WORDS} words`, set);
  }
  const runs = words.flatMap((_, first) => words.slice(first).map((__, more) => words.slice(first, first + more + 1)));
  return withOnlyRule(set, choice(runs.map(sequence)), [text]);
}
