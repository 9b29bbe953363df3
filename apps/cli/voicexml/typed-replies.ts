import { SAY } from '#libs/map/inputs';
import { soundsLikeEmergency } from '#libs/map/speech';
import { UserError } from '#libs/platform/user-error';
import type { TransferResult } from '#libs/voicexml/device';
import { recordingOf } from '#libs/voicexml/recording';
import type { CallerReply, Stop } from '#libs/voicexml/session';
import { stepsOf } from '../call/steps.js';

const MAX_CHARACTERS = 2000;
/** What `stepsOf` is for: keys, answers and waits. */
const KEYED = /^(?:(?:[\d*#]|\{[^{}]*\})+|\d+(?:\.\d+)?m?s)$/i;
const OUTCOMES = new Map<string, TransferResult>([
  ['answered', { kind: 'answered', durationMs: 60_000 }],
  ['busy', { kind: 'busy' }],
  ['noanswer', { kind: 'noanswer' }],
  ['refused', { kind: 'refused', reason: 'baddestination' }],
]);
export const OUTCOME_NAMES = [...OUTCOMES.keys()].join(', ');

/** The steps of `--keys`, each as the line that would be typed for it. Throws for a mistake, before any call. */
export function linesOfKeys(keys: string, answers: Record<string, string>): string[] {
  const steps = keys.match(/(?:\{[^{}]*\}|[^\s,])+/g) ?? [];
  stepsOf(steps.map((step) => (step.startsWith(SAY) ? '0s' : step)).join(' '), answers, '--keys');
  return steps.map((step) => (step.startsWith(SAY) ? step.replaceAll('_', ' ') : step));
}

/** What a typed line means at a stop, and how to show it. A wait that is shorter than the timeout means nothing. */
export function replyOf(
  line: string,
  stop: Exclude<Stop, { kind: 'end' }>,
  answers: Record<string, string>,
): { reply: CallerReply; shown: string } | undefined {
  if (line.length > MAX_CHARACTERS) throw new UserError(`Not sent: this is over ${MAX_CHARACTERS} characters.`);
  const typed = line.trim();
  const words = typed.startsWith(SAY) ? typed.slice(SAY.length).trim() : typed;
  if (stop.kind === 'transfer') {
    const reply = OUTCOMES.get(words.toLowerCase() || 'answered');
    if (!reply) throw new UserError(`Not sent: say how the transfer ends, as one of ${OUTCOME_NAMES}.`);
    return { reply, shown: `(${words.toLowerCase() || 'answered'})` };
  }
  const [step] = KEYED.test(typed) ? stepsOf(typed, answers, 'Not sent') : [];
  if (step?.is === 'entry') return { reply: { kind: 'keys', keys: step.keys }, shown: step.shown };
  if (step && step.ms < stop.request.timeoutMs) return undefined;
  if (step || words === '') return { reply: { kind: 'noinput' }, shown: '(silence)' };
  if (stop.kind === 'record') return { reply: { kind: 'recording', recording: recordingOf() }, shown: '(a recording)' };
  if (soundsLikeEmergency(words)) throw new UserError('Not sent: that could call for help in an emergency.');
  return { reply: { kind: 'speech', text: words }, shown: `“${words}”` };
}
