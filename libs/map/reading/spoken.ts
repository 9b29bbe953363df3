import { phraseOf, SAY } from '../inputs.js';
import { changesSomething, intentOf } from './intent.js';
import { keyAt } from './keys.js';
import { mentions } from './labels.js';
import { NO_BREAK, SENTENCE, type Passage, type Span } from './passage.js';
import type { Option, Reading, Word } from './reading.js';
import { OR, YES_NO } from './vocabulary.js';

/* Options that are chosen by speaking, and questions that are answered so. */

/** "Report a lost or stolen card" is about the longest that a caller is asked to repeat. */
const MAX_PHRASE_TERMS = 6;
/** "For main menu". Anything longer is likelier to be a label. */
const MAX_MISHEARD_TERMS = 3;

/** One "say billing, orders or agent", with the words that tell what it is for. */
export interface Saying extends Span {
  phrases: Span[];
  label?: Span;
}

/** The phrases after a verb, and where the list ends. */
function listAfter(passage: Passage, start: number, limit: number): { phrases: Span[]; to: number } {
  const phrases: Span[] = [];
  let from = start;
  let at = start;
  const close = (): void => {
    if (at > from) phrases.push({ from, to: at });
    from = at;
  };
  for (; at < limit; at++) {
    const parted = at > start ? passage.breakBefore(at) : NO_BREAK;
    const isOr = OR.has(passage.term(at));
    if (parted === SENTENCE && !isOr && at > from) break;
    if (passage.match('say', at) || passage.match('afterPhrase', at) || (parted && passage.match('leads', at))) break;
    // In a list, "to" belongs to a phrase such as "talk to an agent". Elsewhere it opens the label.
    if (at > from && passage.match('leads', at) && !passage.follows('beforeLeadInPhrase', at)) break;
    if (isOr || parted) close();
    if (isOr) from = at + 1;
  }
  close();
  return { phrases, to: phrases.at(-1)?.to ?? start };
}

function labelBefore(passage: Passage, verb: Span, floor: number): Span | undefined {
  // A recogniser may end the sentence at the pause before the verb.
  for (let at = passage.sentenceStart(Math.max(floor, verb.from - 1), floor); at < verb.from; at++) {
    const aside = passage.match('asides', at);
    if (aside) at = aside - 1;
    else if (passage.match('leads', at)) return { from: at, to: verb.from };
  }
  return undefined;
}

function labelAfter(passage: Passage, from: number, limit: number): Span | undefined {
  if (from >= limit || passage.breakBefore(from) === SENTENCE || !passage.match('leads', from)) return undefined;
  let to = passage.sentenceEnd(from, limit);
  while (to > from && OR.has(passage.term(to - 1))) to--;
  return { from, to };
}

/** Hardly a menu has one option, so "say billing for orders" on its own is a misheard "or". */
function isLastOfList(passage: Passage, { from, to }: Span): boolean {
  const isPhrase = to - from > 1 && to - from <= MAX_MISHEARD_TERMS && !passage.match('notPhrases', from + 1);
  return isPhrase && passage.match('misheardOr', from) > 0;
}

/** Every instruction to say something. `keyed` are the instructions to press or enter something. */
export function findSayings(passage: Passage, keyed: readonly Span[]): Saying[] {
  const verbs = passage.find('say').filter(({ from, to }) => !keyed.some((span) => span.from < to && from < span.to));
  const sayings: Saying[] = [];
  for (const verb of verbs) {
    const opens = passage.breakBefore(verb.from) > NO_BREAK;
    if ((!opens && passage.follows('notBeforeSay', verb.from)) || passage.match('notPhrases', verb.to)) continue;
    const limit = Math.min(
      passage.length,
      ...[...keyed, ...verbs].flatMap(({ from }) => (from >= verb.to ? from : [])),
    );
    const floor = Math.max(0, ...[...keyed, ...sayings].flatMap(({ to }) => (to <= verb.from ? to : [])));
    const { phrases, to } = listAfter(passage, verb.to, limit);
    if (phrases.length === 0 || phrases.some((phrase) => phrase.to - phrase.from > MAX_PHRASE_TERMS)) continue;
    const before = labelBefore(passage, verb, floor);
    const after = before ? undefined : labelAfter(passage, to, limit);
    if (after && verbs.length === 1 && keyed.length === 0 && isLastOfList(passage, after)) {
      return [{ from: verb.from, to: after.to, phrases: [...phrases, { from: after.from + 1, to: after.to }] }];
    }
    const span = { from: before?.from ?? verb.from, to: after?.to ?? to };
    if (!hasKeyToo(passage, { ...span, phrases }, verb, keyed))
      sayings.push({ ...span, phrases, label: before ?? after });
  }
  return sayings;
}

/** "Say billing or press 2", "press 2 or say billing", "press 2 for billing, or say billing". */
function hasKeyToo(passage: Passage, { phrases, from, to }: Saying, verb: Span, keyed: readonly Span[]): boolean {
  const [phrase, another] = phrases;
  if (!phrase || another || keyed.length === 0) return false;
  if (keyAt(passage, phrase.from)?.clear) return true;
  const isOr = (at: number): boolean => OR.has(passage.term(at));
  const keyFollows = keyed.some((key) => key.from >= to && key.from <= to + 3 && (isOr(to) || isOr(key.from)));
  const keyPrecedes = from === verb.from && keyed.some((key) => key.to <= from && from <= key.to + 1);
  return keyFollows || (keyPrecedes && isOr(from - 1));
}

const bare = (text: string): string => text.replaceAll(/^[^\p{L}\d]+|[^\p{L}\d]+$/gu, '');

/** The input that says these words. */
export function spokenInput(words: string): string {
  return SAY + (words.toLowerCase().match(/\S+/g) ?? []).map(bare).filter(Boolean).join(' ');
}

/** The options of some sayings, but for those that one of `keyed` offers too. */
export function spokenOptions(passage: Passage, sayings: readonly Saying[], keyed: readonly Option[]): Option[] {
  return sayings.flatMap((saying) =>
    saying.phrases.flatMap((phrase, index): Option[] => {
      const key = spokenInput(passage.written(phrase));
      const words = phraseOf(key);
      if (keyed.some(({ label }) => mentions(label, words))) return [];
      const purpose = saying.label && bare(passage.written(saying.label).replace(/,? please,?$/i, ''));
      const isAlone = saying.phrases.length === 1;
      const label = purpose && isAlone ? purpose : purpose ? `${purpose}: ${words}` : words;
      const extent = {
        from: index === 0 ? saying.from : phrase.from,
        to: index === saying.phrases.length - 1 ? saying.to : phrase.to,
      };
      const { from: keyFrom, to: keyTo } = passage.wordSpan(phrase);
      const intent = intentOf(words) === 'other' && isAlone ? intentOf(label) : intentOf(words);
      // "No" can confirm a change as well as "yes" can, and only the question tells.
      const changes = changesSomething(words) || changesSomething(label) || isNo(words);
      return [{ key, label, intent, changes, ...passage.wordSpan(extent), keyFrom, keyTo }];
    }),
  );
}

const isNo = (words: string): boolean => YES_NO.some(({ answers }) => answers[1] === words);

/** The two answers to a question that ends a prompt: "Would you like to hear that again?" */
export function yesOrNo(passage: Passage, words: readonly Word[]): Option[] {
  const question = { from: passage.sentenceStart(Math.max(0, passage.length - 1)), to: passage.length };
  const written = passage.written(question);
  const cue = words.at(-1)?.text.endsWith('?') ? passage.find('yesNoQuestions').at(-1) : undefined;
  if (!cue || cue.from < question.from || passage.terms.slice(cue.to).some((term) => OR.has(term))) return [];
  const { from, to } = passage.wordSpan(question);
  const answers = YES_NO.find(({ questions }) => passage.has(questions))?.answers ?? [];
  return answers.map((word, index) => ({
    key: SAY + word,
    label: index === 0 ? bare(written) : word,
    intent: index === 0 ? intentOf(bare(written)) : 'other',
    changes: true,
    from,
    to,
    keyFrom: to,
    keyTo: to,
  }));
}

/**
 * Where a prompt invites the caller's own words. People ask "how can I help you?" too, so that alone leaves `person`
 * standing, and beside a name it is no open question at all.
 */
export function openQuestion(passage: Passage, reading: Reading): Pick<Reading, 'open' | 'person'> | undefined {
  if (reading.request || reading.records || reading.transfers || reading.closes) return undefined;
  const isMachine = passage.has('machines');
  if (!isMachine && passage.has('introductions')) return undefined;
  const [invitation] = passage.find('invitations');
  const [question] = reading.options.length === 0 ? passage.find('openQuestions') : [];
  const first = Math.min(invitation?.from ?? Infinity, question?.from ?? Infinity);
  if (first === Infinity) return undefined;
  const start = passage.sentenceStart(first);
  const { from } = passage.wordSpan({ from: start, to: start });
  return { open: { from }, person: !isMachine && !invitation };
}
