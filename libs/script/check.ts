import { isEmergencyNumber } from '#libs/line/emergency';
import { capturesOf, parsePattern, PatternError } from './matching/pattern.js';
import { asWords, fill, keysOf, lookUp, placeholdersIn, type Placeholder, type Values } from './placeholders.js';
import { KEYS, NO_EMERGENCY, saysEmergencyNumber } from './running/live-caller.js';
import { ScriptError, wordingsOf, type LoadedScript, type Step } from './script.js';

const MOST_STEPS = 500;
/** Matching costs the product of the words expected and the words heard. This is over ten minutes of speech. */
const MOST_TURN_CHARACTERS = 20_000;
/** Stands for a value that is yet to be captured. No emergency number is made of it. */
const SOME_VALUE = '55555';

function textsOf(step: Step): string[] {
  return step.kind === 'press' ? [step.keys] : wordingsOf(step).flatMap((each) => ('text' in each ? each.text : []));
}

export function placeholdersOf(steps: readonly Step[]): Placeholder[] {
  return steps.flatMap(textsOf).flatMap(placeholdersIn);
}

function checkNames(step: Step, { plain, secrets }: Values): void {
  for (const { name, fromEnvironment } of placeholdersOf([step])) {
    if ((lookUp(plain, name) ?? lookUp(secrets, name)) !== undefined) continue;
    // A slip such as {pin=1234} puts a secret where a name belongs.
    const shown = /^[\p{L}_][\p{L}\d _-]*$/u.test(name) ? name : '…';
    throw new ScriptError(
      step.where,
      fromEnvironment
        ? `the environment variable ${shown} is not set, or is empty. Export it first.`
        : `{${shown}} has no value. Expected an --answer, a column of the rows, or a value that an earlier turn is sure to capture.`,
    );
  }
}

function checkOrder(step: Step, before: Step | undefined): void {
  const refuse = (problem: string): never => {
    throw new ScriptError(step.where, problem);
  };
  if (before?.kind === 'end' || before?.kind === 'hang-up') refuse('expected no step here: the call is over.');
  if (before?.kind === 'hear' && before.bargeIn && step.kind !== 'press' && step.kind !== 'say') {
    refuse('expected the keys or words to barge in with.');
  }
  if (step.kind === 'end' && step.by === 'hangup' && step.to !== undefined)
    refuse('expected `to` only with a transfer.');
}

/** Returns the names that the step is sure to capture. */
function checkWords(step: Step, values: Values): string[] {
  const texts = textsOf(step).map((text) => fill(text, values, asWords));
  if (step.kind === 'say' && texts.some(saysEmergencyNumber)) throw new ScriptError(step.where, NO_EMERGENCY);
  if (step.kind === 'say' && texts.some((text) => !/^[^{}]*[a-z\d][^{}]*$/i.test(text.normalize('NFKD')))) {
    throw new ScriptError(step.where, 'expected English words to say, or a WAV file.');
  }
  try {
    if (step.kind !== 'hear') return [];
    const patterns = texts.map(parsePattern);
    return step.optional || patterns.length < step.anyOf.length ? [] : capturesOf([{ is: 'choice', of: patterns }]);
  } catch (error) {
    throw error instanceof PatternError ? new ScriptError(step.where, error.message) : error;
  }
}

/** `collected` are the keys that went before with no reply between. Returns them with these. */
function checkKeys(step: Extract<Step, { kind: 'press' }>, values: Values, collected: string): string {
  const keys = keysOf(step.keys, values);
  if (!KEYS.test(keys)) throw new ScriptError(step.where, 'expected 1 to 64 keys, each 0-9, * or #.');
  const entry = collected + keys;
  const tails = collected.split('').map((_, at) => entry.slice(at));
  if ([keys, ...tails.filter(({ length }) => length >= 3)].some(isEmergencyNumber)) {
    throw new ScriptError(step.where, NO_EMERGENCY);
  }
  return entry.slice(-3);
}

/** Throws a ScriptError for all that can be known to be wrong before a call is placed. No error quotes a value. */
export function checkScript({ script, secrets = {} }: LoadedScript): void {
  const { steps, file } = script;
  if (steps.length > MOST_STEPS)
    throw new ScriptError(steps[MOST_STEPS]?.where ?? file, `expected at most ${MOST_STEPS} steps.`);
  const plain = { ...script.values };
  let turn = { captures: [] as string[], characters: 0 };
  let collected = '';
  for (const [index, step] of steps.entries()) {
    if (step.kind !== 'hear') {
      for (const name of turn.captures) plain[name] = SOME_VALUE;
      turn = { captures: [], characters: 0 };
    }
    checkOrder(step, steps[index - 1]);
    checkNames(step, { plain, secrets });
    turn.characters += fill(textsOf(step).join(), { plain, secrets }).length;
    if (turn.characters > MOST_TURN_CHARACTERS) {
      throw new ScriptError(step.where, `expected at most ${MOST_TURN_CHARACTERS} characters of prompts in a row.`);
    }
    turn.captures.push(...checkWords(step, { plain, secrets }));
    if (step.kind === 'press') collected = checkKeys(step, { plain, secrets }, collected);
    else if (step.kind === 'hear') collected = '';
  }
}

/** A script that expects nothing could never fail. */
export function checkExpects({ script: { steps, file } }: LoadedScript): void {
  if (steps.some((step) => step.kind === 'end' || (step.kind === 'hear' && !step.optional))) return;
  throw new ScriptError(steps[0]?.where ?? `${file}:1`, 'expected at least one prompt that the IVR has to play.');
}
