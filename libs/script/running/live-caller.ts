import type { Clock } from '#libs/clock/clock';
import { Keypad } from '#libs/explore/keypad';
import { isEmergencyNumber } from '#libs/line/emergency';
import type { LineCall } from '#libs/line/line';
import { termsOf } from '../matching/terms.js';
import type { Problem } from '../result.js';
import type { Setting } from './conversation.js';

export const KEYS = /^[\d*#A-D]{1,64}$/;
export const NO_EMERGENCY = 'this could be an emergency number, and dialtrace never keys or says one.';

/** An IVR that dials by voice would take "nine one one" as it takes the keys. Two digits are as likely an age. */
export function saysEmergencyNumber(words: string): boolean {
  const digits = termsOf([words]).map(({ form, weight }) => (weight === 'number' ? form : ' '));
  return (digits.join('').match(/\d{3,}/g) ?? []).some(isEmergencyNumber);
}

const refusal = (reason: string): Problem => ({ is: 'error', message: `Nothing was sent: ${reason}` });

/** Sends a script's inputs down a real call. Captured values are known only now, so they are checked here. */
export function liveCaller(call: LineCall, clock: Clock, recordings: ReadonlyMap<string, Int16Array>): Setting['send'] {
  const keypad = new Keypad(call, clock, {});
  return async (input, afterReply) => {
    if (call.ending) return { is: 'stopped', message: 'The call was ended before this step.' };
    if (afterReply) keypad.clear();
    const atMs = call.nowMs();
    const [, verb, rest = ''] = /^(say|play):(.*)$/s.exec(input) ?? [];
    if (verb === 'play') await call.play(recordings.get(rest) ?? new Int16Array(0));
    else if (verb === 'say' && saysEmergencyNumber(rest)) return refusal(NO_EMERGENCY);
    else if (verb === 'say') await call.say(rest);
    else if (!KEYS.test(input)) return refusal('the value is not 1 to 64 keys, each 0-9, * or #.');
    else if (!(await keypad.press(input, false))) return refusal(NO_EMERGENCY);
    return { input, atMs, doneMs: call.nowMs() };
  };
}
