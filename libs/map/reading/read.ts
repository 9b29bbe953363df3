import { findInstructions, findWaits } from './instructions.js';
import { changesSomething, intentOf } from './intent.js';
import { pairLabels, type Pair } from './pairing.js';
import { MAX_WORDS, Passage, type Span } from './passage.js';
import type { Option, Reading, Word } from './reading.js';
import { findRequests, findShortRequest } from './requests.js';
import { findSayings, openQuestion, spokenOptions, yesOrNo } from './spoken.js';
import { HOMOPHONES, NUMBERS } from './vocabulary.js';

export { MAX_WORDS, wordsOf } from './passage.js';

/** "Goodbye. Thank you for trying out the Asterisk Open Source PBX" still ends on closing words. */
const MAX_TERMS_AFTER_CLOSING = 12;
/** An IVR repeats itself, so readings are kept: enough for a thousand menus, in 20 MB at most. */
const MAX_REMEMBERED = 5000;
const MAX_REMEMBERED_CHARACTERS = 2000;

const tidy = (text: string): string => text.replace(/^[\s.,…¿¡]+/, '').replace(/[.,;:!?… ]{1,8}$/, '');

function wordFor(term: string): string {
  const digit = (NUMBERS.get(term) ?? term).at(-1);
  return [...HOMOPHONES].find(([, key]) => key === digit)?.[0] ?? term;
}

function optionsOf(passage: Passage, { instruction, label: labelSpan, extent }: Pair, floor: number): Option[] {
  const mistaken = labelSpan && labelSpan.from < instruction.to && labelSpan.from >= instruction.from;
  const words = labelSpan ? passage.terms.slice(labelSpan.from, labelSpan.to) : [];
  // The "2" of "press 1 2 hear" is put back to the word that it stands for.
  if (mistaken) words[0] = wordFor(words[0] ?? '');
  const meaning = words.join(' ');
  const label = labelSpan && !mistaken ? tidy(passage.written(labelSpan)) : meaning;
  const sides = [passage.terms.slice(extent.from, instruction.from), passage.terms.slice(instruction.to, extent.to)];
  const changes =
    changesSomething(meaning) || sides.some((side) => side.length > 0 && changesSomething(side.join(' ')));
  const { from, to } = passage.wordSpan(extent);
  // "Pound, or hash" names one key twice.
  const keys = instruction.keys.filter(({ key }, index, all) => all.findIndex((other) => other.key === key) === index);
  return keys.map((named) => {
    const { from: keyFrom, to: keyTo } = passage.wordSpan(named);
    const start = Math.min(Math.max(from, floor), keyFrom);
    const waits = named.key === 'timeout';
    return {
      key: named.key,
      label,
      intent: intentOf(meaning),
      changes: changes && !waits,
      from: start,
      to,
      keyFrom,
      keyTo,
    };
  });
}

function flagsOf(
  passage: Passage,
  taken: readonly Span[],
  asking: Span | undefined,
): Omit<Reading, 'options' | 'request'> {
  const rest = passage.without([...taken, ...passage.find('falseCues')]);
  const missed = rest.find('missesInput');
  const transfers = rest.has('transfers');
  const records = rest.has('records');
  const closing = rest.find('closes').at(-1);
  const lastTaken = Math.max(asking?.to ?? 0, ...taken.map(({ to }) => to));
  return {
    rejects: rest.without(missed).has('rejects'),
    missesInput: missed.length > 0,
    transfers,
    records,
    person: lastTaken === 0 && !records && rest.has('person'),
    closes: !!closing && closing.from >= lastTaken && rest.length - closing.to <= MAX_TERMS_AFTER_CLOSING,
    stalls: !transfers && rest.has('stalls'),
  };
}

/** Adds a question that names nothing to press or say. */
function withQuestion(passage: Passage, words: readonly Word[], reading: Reading): Reading {
  const open = openQuestion(passage, reading);
  if (open) return { ...reading, ...open };
  const { options, person, records, transfers, closes } = reading;
  return options[0] || person || records || transfers || closes
    ? reading
    : { ...reading, options: yesOrNo(passage, words) };
}

function readAfresh(words: readonly Word[]): Reading {
  const passage = new Passage(words);
  const recordings = passage.find('records');
  // "After the tone, say your name and number" asks for a recording, and not for a value.
  const askings = findRequests(passage).filter(
    ({ from }) => !recordings.some((recording) => recording.from <= from && from < recording.to),
  );
  const entryAt = Math.min(askings[0]?.from ?? Infinity, recordings[0]?.from ?? Infinity);
  const { offered, terminators, elsewhere } = findInstructions(passage, entryAt);
  const waits = findWaits(passage, [...offered, ...askings]);
  const instructions = [...offered, ...waits].toSorted((a, b) => a.from - b.from);
  const others = [...askings, ...terminators, ...elsewhere];
  const sayings = recordings[0] ? [] : findSayings(passage, [...instructions, ...others]);
  const pairs = pairLabels(passage, instructions, [...others, ...sayings]);

  const options: Option[] = [];
  pairs.forEach((pair, index) => {
    // "For an agent, press 0 or stay on the line" has one label for both.
    const earlier = pairs[index - 1];
    const label = pair.label ?? (earlier?.instruction.to === pair.instruction.from - 1 ? earlier.label : undefined);
    options.push(...optionsOf(passage, { ...pair, label }, options.at(-1)?.to ?? 0));
  });
  options.push(...spokenOptions(passage, sayings, options));
  if (sayings[0]) options.sort((a, b) => a.from - b.from);
  const asking = askings[0] ?? (pairs.length + sayings.length === 0 ? findShortRequest(passage) : undefined);
  const taken = [...pairs.map(({ extent }) => extent), ...sayings];
  const reading: Reading = { options, ...flagsOf(passage, taken, asking) };
  if (!asking) return withQuestion(passage, words, reading);

  const ending = terminators.find(({ from }) => from >= asking.from);
  const adjoins = ending && !pairs.some(({ extent }) => extent.from >= asking.from && extent.from < ending.from);
  const span = passage.wordSpan({ from: asking.from, to: adjoins ? ending.to : asking.to });
  const terminator = ending?.keys[0]?.key;
  const request = { name: asking.name, secret: asking.secret, ...span, ...(terminator ? { terminator } : {}) };
  return { ...reading, request };
}

const remembered = new Map<string, Reading>();

/** What one whole turn says, in any of the known languages. Only its first `MAX_WORDS` words are read. */
export function readPrompt(words: readonly Word[]): Reading {
  const id = words
    .slice(0, MAX_WORDS)
    .map(({ text, pauseMs }) => `${pauseMs} ${text.length} ${text}`)
    .join('');
  const reading = remembered.get(id) ?? readAfresh(words);
  if (remembered.size >= MAX_REMEMBERED) remembered.clear();
  if (id.length <= MAX_REMEMBERED_CHARACTERS) remembered.set(id, reading);
  const copy = { ...reading, options: reading.options.map((option) => ({ ...option })) };
  return reading.request ? { ...copy, request: { ...reading.request } } : copy;
}
