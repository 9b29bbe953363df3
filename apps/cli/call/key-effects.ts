import type { Segment } from '#libs/line/line';
import { readPrompt, wordsOf } from '#libs/map/reading/read';
import type { Reading } from '#libs/map/reading/reading';
import { isSpeech, type Press } from './caller.js';

/** An IVR that took a key answers within this, unless it waits for another digit. */
const PROMPT_REPLY_MS = 1500;
/** Less than this, and the call may have ended before the reply could come. */
const LONG_SILENCE_MS = 6000;
/** A key this soon after a sound may have fallen into a pause of the prompt. */
const MID_PROMPT_MS = 750;

export interface Hearing {
  segments: readonly Segment[];
  words: ReadonlyMap<Segment, string>;
  presses: readonly Press[];
  endMs: number;
  hungUpOn: boolean;
}

/**
 * `silence`: nothing followed. `timeout`: the IVR went on as if it had got no key. `repeat`: the prompt came again,
 * as it also does for a wrong key.
 */
export type SignOfDeafness = 'silence' | 'timeout' | 'repeat';

/** Whether `reply` is the end of `prompt` again, perhaps behind an apology. Menus often share one closing sentence. */
function repeats(prompt: readonly Segment[], reply: readonly Segment[]): 'exactly' | 'with-lead' | undefined {
  const isSame = (a: Segment, b: Segment | undefined): boolean => a.sounds.some((id) => b?.sounds.includes(id));
  const lead = reply.findLastIndex((segment, at) => !isSame(segment, prompt[prompt.length - reply.length + at])) + 1;
  if (lead === 0) return 'exactly';
  return reply.length - lead >= Math.max(1, Math.min(2, prompt.length)) && lead <= 1 ? 'with-lead' : undefined;
}

function effectOf(hearing: Hearing, index: number): SignOfDeafness | 'reply' | 'unknown' {
  const { segments, words, presses, endMs, hungUpOn } = hearing;
  const { shown, atMs, doneMs } = presses[index]!;
  const next = presses[index + 1];
  if (segments.some((segment) => segment.startMs < atMs && segment.endMs > atMs - MID_PROMPT_MS)) return 'unknown';
  const untilMs = next?.atMs ?? endMs;
  const reply = segments.filter(({ startMs }) => startMs >= atMs && startMs < untilMs);
  if (reply[0] === undefined) return untilMs - doneMs >= LONG_SILENCE_MS ? 'silence' : 'unknown';

  const read = (turn: Segment[]): Reading => readPrompt(wordsOf(turn.map((each) => words.get(each) ?? '').join(' ')));
  const prompt = segments.filter((segment) => isSpeech(segment) && segment.startMs < atMs);
  const { rejects, missesInput } = read(reply);
  const intent = read(prompt).options.find(({ key }) => key === shown)?.intent;
  if (rejects || intent === 'repeat' || intent === 'main' || intent === 'back') return 'reply';
  const isLate = reply[0].startMs - doneMs > PROMPT_REPLY_MS;
  const repeated = repeats(prompt, reply);
  if (isLate && (missesInput || repeated === 'exactly')) return 'timeout';
  if (repeated) return 'repeat';
  // An IVR that gives up on a silent caller says goodbye.
  return hungUpOn && next === undefined ? 'unknown' : 'reply';
}

/** What followed the first key, if no key of the call can be seen to have arrived. */
export function ignoredKeys(hearing: Hearing): SignOfDeafness | undefined {
  const [first, ...later] = hearing.presses.map((_, index) => effectOf(hearing, index));
  return first === 'reply' || first === 'unknown' || later.includes('reply') ? undefined : first;
}
