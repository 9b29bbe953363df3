import type { Clock } from '#libs/clock/clock';
import type { Line, LineCall } from '#libs/line/line';
import { literalPattern, type Pattern } from './matching/pattern.js';
import type { Attempt, Problem, StoredCall } from './result.js';
import { Conversation, type Setting } from './running/conversation.js';
import { brokenLimit } from './running/limits.js';
import { liveCaller } from './running/live-caller.js';
import { maskAttempt, masksFor } from './running/masks.js';
import { isSpeech } from './running/turn.js';
import { ScriptError, type LoadedScript } from './script.js';
import type { Transcriber } from './transcriber.js';

const USUAL_CALL_SECONDS = 600;

export interface ScriptPorts {
  line: Line;
  transcriber: Transcriber;
  clock: Clock;
  /** Hangs up at once. */
  signal?: AbortSignal | undefined;
  maxCallSeconds?: number | undefined;
}

export interface RecordedAttempt {
  attempt: Attempt;
  /** At 8 kHz, with secrets silenced. A line without audio has none. */
  recording: Int16Array | undefined;
}

/** The words of the recordings that a script expects. Throws a ScriptError for one that has none. */
export async function readReferences(
  { script, recordings }: LoadedScript,
  transcriber: Transcriber,
): Promise<Map<string, Pattern>> {
  const references = new Map<string, Pattern>();
  for (const step of script.steps) {
    for (const name of step.kind === 'hear'
      ? step.anyOf.flatMap((each) => ('text' in each ? [] : each.recording))
      : []) {
      if (!transcriber.readRecording) {
        throw new ScriptError(step.where, 'this line has no audio to compare a recording with. Write the words.');
      }
      const pattern = literalPattern(await transcriber.readRecording(recordings?.get(name) ?? new Int16Array(0)));
      if (pattern.length === 0) throw new ScriptError(step.where, `expected speech in ${name}, but none was found.`);
      references.set(name, pattern);
    }
  }
  return references;
}

/** Places one call for a script. The call is over when this returns or throws. */
export async function callScript(loaded: LoadedScript, target: string, ports: ScriptPorts): Promise<RecordedAttempt> {
  const { line, transcriber, clock, signal, maxCallSeconds = USUAL_CALL_SECONDS } = ports;
  const references = await readReferences(loaded, transcriber);
  signal?.throwIfAborted();
  const call = line.dial(target);
  let stop: (message: string) => void;
  const stopped = new Promise<Problem>((resolve) => (stop = (message) => resolve({ is: 'stopped', message })));
  const onAbort = (): void => stop('It was interrupted.');
  signal?.addEventListener('abort', onAbort);
  const cancel = clock.after(1000 * maxCallSeconds, () =>
    stop(`The call reached its limit of ${maxCallSeconds} s. Raise it with --max-call-seconds.`),
  );
  try {
    const send = liveCaller(call, clock, loaded.recordings ?? new Map());
    return await judgeCall(loaded, { call, transcriber, send, references }, stopped);
  } finally {
    cancel();
    signal?.removeEventListener('abort', onAbort);
    await call.hangUp();
  }
}

/** Takes a call, live or stored, through a script, and hangs up. */
export async function judgeCall(
  { script, secrets = {} }: LoadedScript,
  setting: Pick<Setting, 'call' | 'transcriber' | 'send' | 'references'>,
  stopped = new Promise<Problem>(() => undefined),
): Promise<RecordedAttempt> {
  const { call } = setting;
  const values = { plain: script.values ?? {}, secrets };
  const conversation = new Conversation({ ...setting, values, responseSeconds: script.limits?.responseSeconds });
  const outcome = await Promise.race([conversation.perform(script.steps, 'open'), stopped]);
  await call.hangUp();
  // A virtual line's time runs on after the call.
  const durationMs = call.nowMs();
  if (outcome?.is !== 'stopped') await Promise.race([readTheRest(conversation, setting), stopped]);

  const stored = storedCallOf(call, conversation, durationMs);
  const problem = outcome ?? brokenLimit(script, stored);
  const { results: steps, captures, madeChanges } = conversation;
  const masks = masksFor(script.steps, { plain: { ...values.plain, ...captures }, secrets });
  const recording = call.recording();
  const attempt = structuredClone({ ...(problem && { problem }), steps, captures, madeChanges, call: stored });
  return { attempt: maskAttempt(attempt, masks, recording), recording };
}

/** Speech that no step took may hold a secret, and an edited script may ask for it. */
async function readTheRest(
  { texts }: Conversation,
  { call, transcriber }: Pick<Setting, 'call' | 'transcriber'>,
): Promise<void> {
  const segments = call.segments.filter(
    (segment) => isSpeech(segment) && !segment.partial && !texts.has(segment.startMs),
  );
  if (segments.length === 0) return;
  const read = await transcriber.read({ segments, recording: () => call.recording() });
  segments.forEach(({ startMs }, index) => texts.set(startMs, read[index] ?? ''));
}

export function storedCallOf(call: LineCall, { texts, sent }: Conversation, durationMs: number): StoredCall {
  return {
    answeredMs: call.answeredMs,
    durationMs,
    segments: call.segments.map((segment) => ({ ...segment, text: texts.get(segment.startMs) })),
    sent,
    ending: call.ending ?? { by: 'us' },
    network: call.network(),
  };
}
