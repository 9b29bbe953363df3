import type { LineCall } from '#libs/line/line';
import type { Problem, StepResult } from '#libs/script/result';
import type { RecordedAttempt, ScriptPorts } from '#libs/script/run';
import type { Script } from '#libs/script/script';

/** As long as a script waits for a prompt. */
const PATIENCE_MS = 15_000;
/** Enough to be no click, and to measure the line by. */
const ENOUGH_SPEECH_MS = 2000;
const LOOK_MS = 100;

/** What stands for a reachability call among the results of scripts. */
export const REACH_SCRIPT: Script = { name: 'Reachability', file: 'reachability', tags: [], steps: [] };

/** The first speech, and how much there has been. An announcement before the answer counts. */
function speechIn({ segments, playing }: LineCall): { startMs: number; lengthMs: number } | undefined {
  const speech = [...segments, ...(playing ? [playing] : [])].filter(({ kind }) => kind === 'speech');
  const lengthMs = speech.reduce((sum, { startMs, endMs }) => sum + endMs - startMs, 0);
  return speech[0] && { startMs: speech[0].startMs, lengthMs };
}

function problemOf(call: LineCall, wasStopped: boolean): Problem | undefined {
  const { ending, answeredMs } = call;
  if (ending?.by === 'failure') return { is: 'error', message: ending.message };
  if (answeredMs !== undefined && speechIn(call)) return undefined;
  if (wasStopped) return { is: 'stopped', message: 'It was interrupted.' };
  const message =
    ending?.by === 'us'
      ? `The IVR answered, and said nothing for ${PATIENCE_MS / 1000} s.`
      : 'The IVR ended the call without a word.';
  return { is: 'failed', step: 0, message };
}

/** Calls, and hangs up once the IVR has answered and is heard to speak. It presses nothing and reads no words. */
export async function reach(
  target: string,
  { line, signal }: Pick<ScriptPorts, 'line' | 'signal'>,
): Promise<RecordedAttempt> {
  const call = line.dial(target);
  const hasHeardEnough = ({ answeredMs }: LineCall): boolean =>
    answeredMs !== undefined &&
    ((speechIn(call)?.lengthMs ?? 0) >= ENOUGH_SPEECH_MS || call.nowMs() > answeredMs + PATIENCE_MS);
  while (!call.ending && !signal?.aborted && !hasHeardEnough(call)) await call.listen(LOOK_MS);
  await call.hangUp();

  const { answeredMs, ending = { by: 'us' } } = call;
  const problem = problemOf(call, signal?.aborted ?? false);
  const startMs = speechIn(call)?.startMs;
  const step: StepResult = {
    where: REACH_SCRIPT.file,
    text: 'IVR: (answers, and speaks)',
    status: problem === undefined ? 'passed' : problem.is === 'failed' ? 'failed' : 'not-reached',
    ...(startMs !== undefined && { startMs, responseMs: Math.max(0, startMs - (answeredMs ?? startMs)) }),
  };
  const segments = [...call.segments];
  const stored = { answeredMs, durationMs: call.nowMs(), segments, sent: [], ending, network: call.network() };
  const attempt = { ...(problem && { problem }), steps: [step], captures: {}, madeChanges: false, call: stored };
  return { attempt, recording: call.recording() };
}
