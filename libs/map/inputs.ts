/** In the order that they are tried: `#` early, since it shows whether it ends the wait for another digit. */
export const KEYS: readonly string[] = ['#', '1', '2', '3', '4', '5', '6', '7', '8', '9', '*', '0'];

export const DIAL = 'dial';
export const TIMEOUT = 'timeout';
/** No input: the caller goes on listening to a prompt that is under way. */
export const LISTEN = 'listen';
/** All twelve keys one after another, on a line that has gone silent. */
export const SWEEP = 'sweep';
/** A value that is wrong on purpose, to see that an IVR stops taking PINs. */
export const WRONG_VALUE = 'wrong-value';

/** Opens an input that is spoken: `say:billing`. */
export const SAY = 'say:';

export function isSpoken(input: string | undefined): boolean {
  return input?.startsWith(SAY) ?? false;
}

export function phraseOf(input: string): string {
  return input.slice(SAY.length);
}

export function isKeys(input: string): boolean {
  return /^[\d*#]+$/.test(input);
}

export function isAnswer(input: string): boolean {
  return input.startsWith('{');
}

export function answerInput(name: string): string {
  return `{${name}}`;
}

/** One lost key press turns such an input into another one. */
export function hasSeveralKeys(input: string): boolean {
  return isAnswer(input) || input === WRONG_VALUE || (isKeys(input) && input.length > 1);
}

/** The IVR may get something other than what was meant: a digit is lost, or a word misheard. */
export function isEasilyGarbled(input: string): boolean {
  return hasSeveralKeys(input) || isSpoken(input);
}
