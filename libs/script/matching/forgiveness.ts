import type { Stretch } from './alignment.js';
import { areNear } from './likeness.js';
import { isExact, textOf, type Term } from './terms.js';

/* Which differences are the recogniser's, and which the IVR's. */

/** Whether the segments from `first` to `last` could say each alternative. Undefined where nothing can tell. */
export type SecondReading = (
  segments: { first: number; last: number },
  written: string,
  alternatives: string[],
) => Promise<boolean[] | undefined>;

/** A recogniser mishears a word or three. Anything longer is another prompt. */
const MOST_TERMS_IN_DOUBT = 4;
const MOST_DOUBTS = 12;
/** Doubts this close share one question. The decoder hears 30 s at a time. */
const NEARBY_TERMS = 20;
/** One word in so many, and one in any step, may pass for its spelling alone. */
const TERMS_PER_NEAR_MISS = 12;

const heardIn = ({ from, to }: Stretch, heard: readonly Term[]): Term[] => heard.slice(from, to);

export const isClean = (stretches: readonly Stretch[]): boolean => stretches.every(({ is }) => is !== 'different');

/** Whether the audio may be asked about it. A decoder's sense of what is likely must not supply a key or a "not". */
export function isInDoubt(stretch: Stretch, heard: readonly Term[]): boolean {
  const [expected, said] = [stretch.expected, heardIn(stretch, heard)];
  if (Math.max(expected.length, said.length) > MOST_TERMS_IN_DOUBT || expected.some(({ form }) => !form)) return false;
  if (said.length === 0) return !expected.some(isExact);
  return expected.length > 0 || !said.some(({ weight }) => weight === 'negation');
}

/** Forgives what needs no audio: slight words, and a few near misses. */
export function forgiveByText(stretches: readonly Stretch[], heard: readonly Term[]): Stretch[] {
  const allowance = new Map<number, number>();
  for (const { step, expected } of stretches) {
    allowance.set(step, (allowance.get(step) ?? 1) + expected.length / TERMS_PER_NEAR_MISS);
  }
  const agreeing = new Set(stretches.filter(({ is }) => is !== 'different').map(({ step }) => step));
  return stretches.map((stretch) => {
    const { is, step, expected } = stretch;
    if (is !== 'different' || !isInDoubt(stretch, heard)) return stretch;
    const said = heardIn(stretch, heard);
    const isSlight = [...expected, ...said].every(({ weight }) => weight === 'slight');
    if (isSlight) return agreeing.has(step) ? { ...stretch, is: 'forgiven' } : stretch;
    const left = allowance.get(step) ?? 0;
    if (left < 1 || !areNear(expected, said)) return stretch;
    allowance.set(step, left - 1);
    return { ...stretch, is: 'forgiven' };
  });
}

/** The expected words as the script has them, and as the recogniser would write them in that place. */
function spellingsOf(expected: readonly Term[], said: readonly Term[]): string[] {
  const written = textOf(said);
  const digits = expected.map(({ form }) => form).join('');
  if (/^\d+$/.test(digits) && !/\p{L}/u.test(written) && written.match(/\d/g)?.length === digits.length) {
    // Digit for digit, so that "1230" gains nothing on "1, 2, 3, 4" by being the likelier way to write a number.
    let at = 0;
    const inPlace = written.replaceAll(/\d/g, () => digits.charAt(at++));
    return [inPlace, inPlace];
  }
  const [sign, punctuation] = [/^[$€£]?/.exec(written)?.[0] ?? '', /[.,;:!?]*$/.exec(written)?.[0] ?? ''];
  const inDigits = expected.map((term) =>
    /^\d+$/.test(term.form) && isExact(term) ? { ...term, text: term.form } : term,
  );
  const bare = textOf(inDigits).replace(/[.,;:!?]+$/, '');
  const cased = /^\p{Lu}/u.test(written) ? bare.replace(/^./, (first) => first.toUpperCase()) : bare.toLowerCase();
  return [textOf(expected), cased && (/^\d/.test(cased) ? sign : '') + cased + punctuation];
}

/** Those of some doubts, which lie close together, that the audio could well have been. */
async function plausibleOf(
  doubts: readonly Stretch[],
  heard: readonly Term[],
  couldBe: SecondReading,
): Promise<Stretch[]> {
  // Whole segments, with a few words of context on each side.
  let from = Math.max(0, (doubts[0]?.from ?? 0) - MOST_TERMS_IN_DOUBT);
  let to = Math.min(heard.length, (doubts.at(-1)?.to ?? 0) + MOST_TERMS_IN_DOUBT);
  while (from > 0 && heard[from - 1]?.lastSegment === heard[from]?.segment) from--;
  while (to < heard.length && heard[to - 1]?.lastSegment === heard[to]?.segment) to++;
  /** The words that were written, with the expected ones in the place of some doubts. */
  const rewritten = (changes: readonly Stretch[], spelling: number): string => {
    const pieces = changes.flatMap((doubt, index) => [
      textOf(heard.slice(changes[index - 1]?.to ?? from, doubt.from)),
      spellingsOf(doubt.expected, heardIn(doubt, heard))[spelling],
    ]);
    return [...pieces, textOf(heard.slice(changes.at(-1)?.to ?? from, to))].filter(Boolean).join(' ');
  };
  const segments = { first: heard[from]?.segment ?? 0, last: heard[to - 1]?.lastSegment ?? 0 };
  const plausible = new Set<Stretch>();
  /** Weighs each of some doubts by itself, against a text in which the `given` ones are put right. */
  const weigh = async (asked: readonly Stretch[], given: readonly Stretch[]): Promise<void> => {
    const written = rewritten(given, 1);
    const questions = asked.flatMap((doubt) => {
      const changes = doubts.filter((each) => each === doubt || given.includes(each));
      return (given.length > 0 ? [1] : [0, 1]).map((spelling) => ({ doubt, text: rewritten(changes, spelling) }));
    });
    const alternatives = [...new Set(questions.map(({ text }) => text))].filter((text) => text !== written);
    const answers = await couldBe(segments, written, alternatives);
    for (const { doubt, text } of questions) if (answers?.[alternatives.indexOf(text)]) plausible.add(doubt);
  };
  await weigh(doubts, []);
  // One mishearing can make the correction of another look unlikely.
  for (const doubt of doubts.length > 1 ? doubts : []) {
    if (!plausible.has(doubt))
      await weigh(
        [doubt],
        doubts.filter((other) => other !== doubt),
      );
    if (!plausible.has(doubt)) break;
  }
  return [...plausible];
}

/** Asks the audio about the differences that are left, and forgives those that it could well have been. */
export async function forgiveByEar(
  stretches: readonly Stretch[],
  heard: readonly Term[],
  couldBe: SecondReading,
): Promise<Stretch[]> {
  const doubts = stretches.filter((each) => each.is === 'different' && isInDoubt(each, heard)).slice(0, MOST_DOUBTS);
  const groups: Stretch[][] = [];
  for (const doubt of heard.length > 0 ? doubts : []) {
    const group = groups.at(-1);
    if (group && doubt.from - (group.at(-1)?.to ?? 0) <= NEARBY_TERMS) group.push(doubt);
    else groups.push([doubt]);
  }
  const plausible: Stretch[] = [];
  for (const group of groups) plausible.push(...(await plausibleOf(group, heard, couldBe)));
  return stretches.map((stretch) => (plausible.includes(stretch) ? { ...stretch, is: 'forgiven' } : stretch));
}
