import type { LineCall } from '#libs/line/line';
import { joined, numberIn } from '../matching/alignment.js';
import { textOf } from '../matching/terms.js';
import type { StepResult } from '../result.js';
import type { Hearing } from './turn.js';

/* From a turn that was heard to what is reported of its steps. */

export const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

export function reportOn({ match, stretches }: Hearing, step: number): Omit<StepResult, 'where' | 'text'> {
  const own = joined(stretches, ({ is }) => is === 'different').filter((stretch) => stretch.step === step);
  if (own.length === 0) return { status: 'absent' };
  const heard = match.heard.slice(own[0]?.from, own.at(-1)?.to);
  const { segments } = match.excerpt;
  const [first, last] = [segments[heard[0]?.segment ?? -1], segments[heard.at(-1)?.lastSegment ?? -1]];
  return {
    status: own.some(({ is }) => is === 'different') ? 'failed' : 'passed',
    ...(first && last && { startMs: first.startMs, endMs: last.endMs }),
    diff: own.map(({ is, expected, from, to }) => {
      const said = match.heard.slice(from, to);
      // The "dollars" of "$80" has no text of its own to show as different.
      const [expectedText = '', heardText = ''] = [expected, said].map(
        (terms) => textOf(terms) || (is === 'different' ? terms.map(({ form }) => form).join(' ') : ''),
      );
      return { is, expected: expectedText, heard: heardText };
    }),
  };
}

export function capturesIn({ match, stretches }: Hearing): Record<string, string> {
  const entries = stretches.flatMap(({ capture, expected, from, to }): [string, string][] => {
    if (capture === undefined) return [];
    const terms = match.heard.slice(from, to);
    const isNumber = /:\s*number\s*\}$/i.test(textOf(expected));
    return [[capture, isNumber ? terms.map(numberIn).join('') : textOf(terms).replace(/[.,;:!?]+$/, '')]];
  });
  return Object.fromEntries(entries);
}

/** What went wrong with a prompt, in words that hold none of it. */
export function complaintAbout({ diff = [] }: StepResult, call: LineCall, sinceMs: number): string {
  const wrong = diff.filter(({ is }) => is === 'different');
  const { by } = call.ending ?? {};
  const ended = by === 'ivr' ? 'hung up' : by === 'transfer' ? 'transferred the call' : undefined;
  if (diff.every(({ heard }) => heard === '')) {
    if (ended) return `The IVR ${ended} without saying this.`;
    const since = [...call.segments, call.playing].filter((segment) => segment && segment.startMs >= sinceMs);
    if (since.some((segment) => segment?.kind === 'speech')) return 'The IVR did not say this.';
    const tone = since.at(-1)?.kind.replace('-', ' ');
    const waited = seconds(call.nowMs() - Math.max(sinceMs, call.answeredMs ?? 0));
    return tone ? `There was only ${tone}, and no words, for ${waited}.` : `The IVR was silent for ${waited}.`;
  }
  if (wrong.every(({ expected }) => expected === '')) {
    return 'The IVR said more than the script has. Add the words, or write ... for any words.';
  }
  if (wrong.some(({ heard }) => heard !== '')) return 'The IVR said something else.';
  return ended && wrong[0] === diff.at(-1) ? `The IVR ${ended} before the end of this.` : 'The IVR left something out.';
}
