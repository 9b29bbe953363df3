import { SAMPLES_PER_MS } from '#libs/audio/samples';
import { maskValues } from '#libs/map/reading/secrets';
import { termsOf } from '../matching/terms.js';
import { asWords, keysOf, type Values } from '../placeholders.js';
import type { Attempt, DiffPart, StepResult } from '../result.js';
import type { Step } from '../script.js';

/** Keys of a menu and extensions are shorter. Account numbers and PINs are not. */
const ENTRY = /\d{4}/;
const ECHO_MS = 150;
const MISHEARD = 'another number';

/** The values to hide, by the names that are shown for them. */
export type Masks = Record<string, string>;

/** The secrets, and every long entry that the steps key in, wherever it comes from. */
export function masksFor(steps: readonly Step[], values: Values): Masks {
  const masks: Masks = { ...values.secrets };
  let count = 0;
  for (const step of steps) {
    if (step.kind !== 'press') continue;
    const keys = keysOf(step.keys, values);
    if (!keys.includes('{') && ENTRY.test(maskText(keys, masks).replaceAll(/\{.*?\}/g, ' '))) {
      masks[`entry ${++count}`] = keys;
    }
  }
  return masks;
}

export const maskText = (text: string, masks: Masks): string => maskValues([text], masks)[0] ?? '';

/** A secret that is too short to be hidden in speech is still hidden where it was keyed or said by itself. */
export function maskInput(input: string, masks: Masks): string {
  const bare = (text: string): string => text.replace(/^say:/, '').replace(/#$/, '');
  const [name] = Object.entries(masks).find(([, value]) => bare(value) === bare(input) && bare(input).length > 1) ?? [];
  return name === undefined ? maskText(input, masks) : input.replace(bare(input), () => `{${name}}`);
}

export function unmask(text: string, masks: Masks): string {
  return text.replaceAll(/\{([^{}]+)\}/g, (whole, name: string) =>
    Object.hasOwn(masks, name) ? asWords(masks[name] ?? '') : whole,
  );
}

/** Each side is masked as one text, since a number may run over several parts. */
function maskDiff(diff: readonly DiffPart[], masks: Masks): DiffPart[] {
  const [expected = [], heard = []] = (['expected', 'heard'] as const).map((side) =>
    maskValues(
      diff.map((part) => part[side]),
      masks,
    ),
  );
  return diff.map(({ is }, index) => ({ is, expected: expected[index] ?? '', heard: heard[index] ?? '' }));
}

/** A secret that is read back or heard with one digit wrong is nearly as telling as the secret. */
function nearMisses(texts: readonly string[], masks: Masks): string[] {
  const secrets = Object.values(masks).map((value) => value.replaceAll(/\D/g, ''));
  const runs =
    termsOf(texts)
      .map(({ form, weight }) => (weight === 'number' ? form : ' '))
      .join('')
      .match(/\d{3,}/g) ?? [];
  return runs.filter((run) =>
    secrets.some((secret) => !run.includes(secret) && sharedEnds(run, secret) >= Math.max(3, secret.length - 2)),
  );
}

function sharedEnds(a: string, b: string): number {
  const most = Math.min(a.length, b.length);
  let [start, end] = [0, 0];
  while (start < most && a[start] === b[start]) start++;
  while (start + end < most && a.at(-1 - end) === b.at(-1 - end)) end++;
  return start + end;
}

/** The attempt as it may be shown and stored. Speech that holds a secret, or may, is taken out of `recording`. */
export function maskAttempt(attempt: Attempt, given: Masks, recording: Int16Array | undefined): Attempt {
  if (Object.keys(given).length === 0) return attempt;
  const { problem, steps, captures, call } = attempt;
  const plain = call.segments.map(({ text = '' }) => text);
  const masks = { ...given, [MISHEARD]: nearMisses(plain, given).join('#') };
  const mask = (text: string): string => maskText(text, masks);
  const texts = maskValues(plain, masks);
  const segments = call.segments.map((segment, index) => {
    const { kind, text, startMs, endMs } = segment;
    if (kind !== 'speech' || texts[index] === text) return segment;
    recording?.fill(0, startMs * SAMPLES_PER_MS, endMs * SAMPLES_PER_MS);
    return { ...segment, sounds: [], text: texts[index] };
  });
  const maskStep = ({ diff, ...step }: StepResult): StepResult => ({
    ...step,
    text: mask(step.text),
    ...(diff && { diff: maskDiff(diff, masks) }),
  });
  const sent = call.sent.map((each) => {
    const input = maskInput(each.input, given);
    // A line may echo what is sent down it.
    if (input !== each.input) recording?.fill(0, each.atMs * SAMPLES_PER_MS, (each.doneMs + ECHO_MS) * SAMPLES_PER_MS);
    return { ...each, input };
  });
  const { ending } = call;
  return {
    ...attempt,
    // Our own words about a call that could not be made quote no secret, and an address must stay readable.
    ...(problem?.is === 'failed' && { problem: { ...problem, message: mask(problem.message) } }),
    steps: steps.map(maskStep),
    captures: Object.fromEntries(Object.entries(captures).map(([name, value]) => [name, mask(value)])),
    call: {
      ...call,
      segments,
      sent,
      ending: ending.by === 'transfer' ? { ...ending, destination: mask(ending.destination) } : ending,
    },
  };
}
