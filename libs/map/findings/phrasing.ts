import { isAnswer, isSpoken, phraseOf, TIMEOUT } from '../inputs.js';
import type { Knowledge } from '../knowledge.js';
import { namedInputs } from '../offers.js';
import type { Place } from '../place.js';

/** An input as the subject of a sentence: `Key 3 ("for loans")`. */
export function nameInput(known: Knowledge, place: Place, input: string): string {
  if (!place.entry) return 'The call';
  if (input === TIMEOUT) return 'Waiting';
  if (isAnswer(input)) return `Entering the ${input.slice(1, -1)}`;
  if (isSpoken(input)) return `Saying "${phraseOf(input)}"`;
  const label = namedInputs(known, place).get(input)?.label;
  return `${input.length > 1 ? 'Extension' : 'Key'} ${input}${label ? ` ("${label}")` : ''}`;
}

export function seconds(ms: number): string {
  return `${(ms / 1000).toFixed(ms < 10_000 ? 1 : 0)} s`;
}

export function times(count: number): string {
  return count === 1 ? 'once' : count === 2 ? 'twice' : `${count} times`;
}
