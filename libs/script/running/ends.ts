import type { LineCall, Segment } from '#libs/line/line';
import { readPrompt, wordsOf } from '#libs/map/reading/read';
import type { Problem } from '../result.js';
import type { EndStep } from '../script.js';
import type { Transcriber } from '../transcriber.js';
import { allSegments, isSpeech, LOOK_MS } from './turn.js';

/** Covers a goodbye that the script leaves out, or the setting up of another call. */
const USUAL_SECONDS = 15;

const failed = (message: string): Problem => ({ is: 'failed', message });

/** The number, the URI, or the URI without its scheme or parameters. */
function names(destination: string, wanted: string): boolean {
  const bare = (text: string): string => text.toLowerCase().replaceAll(/^<?(?:sips?:|tel:)?|[;>].*$|[ ()]/g, '');
  const number = (text: string): string => text.replaceAll(/[.-]/g, '');
  const [target, expected] = [bare(destination), bare(wanted)];
  return target === expected || number(target.split('@')[0] ?? '') === number(expected);
}

function judgeEnding({ by, to }: EndStep, { ending }: LineCall): Problem | undefined {
  if (ending?.by === 'ivr') return by === 'hangup' ? undefined : failed('The IVR hung up, and made no transfer.');
  if (ending?.by !== 'transfer') return { is: 'stopped', message: 'The call was ended before the IVR could end it.' };
  if (by === 'transfer' && (to === undefined || names(ending.destination, to))) return undefined;
  return failed(`The IVR transferred the call to ${ending.destination}.`);
}

/** Waits for the IVR to hang up, or to put the call through: by signalling, ringing, music, or a person's greeting. */
export async function awaitEnd(
  step: EndStep,
  call: LineCall,
  transcriber: Transcriber,
  includes: (segment: Segment) => boolean,
  sinceMs: number,
): Promise<Problem | undefined> {
  const { by, to, withinSeconds = USUAL_SECONDS } = step;
  const deadlineMs = Math.max(sinceMs, call.answeredMs ?? 0) + 1000 * withinSeconds;
  let readCount = 0;
  for (;;) {
    const tone = allSegments(call).find((each) => includes(each) && ['ringing', 'music'].includes(each.kind));
    if (tone && by === 'hangup') return failed(`The IVR did not hang up: there was ${tone.kind}.`);
    if (tone && to === undefined && tone.startMs <= deadlineMs) return undefined;
    if (tone?.kind === 'ringing' && !call.ending && call.nowMs() > tone.endMs && to !== undefined) {
      return failed('The call was put through without a REFER, so its destination cannot be checked.');
    }
    const segments = call.segments.filter((segment) => isSpeech(segment) && includes(segment));
    if (segments.length > readCount) {
      readCount = segments.length;
      const words = (await transcriber.read({ segments, recording: () => call.recording() })).join(' ').trim();
      if (by === 'hangup' && words) return failed(`The IVR did not hang up, but said: “${words}”`);
      if (to === undefined && readPrompt(wordsOf(words)).person) return undefined;
      continue;
    }
    if (call.nowMs() > deadlineMs) {
      return failed(`The IVR did not ${by === 'hangup' ? 'hang up' : 'transfer the call'} within ${withinSeconds} s.`);
    }
    if (call.ending) return judgeEnding(step, call);
    await call.listen(LOOK_MS);
  }
}
