import { z } from 'zod';
import type { Trace } from '#libs/line/sip-phone';
import { describeHop } from '#libs/sip/transports/flow';
import { labelOf } from './ladder.js';
import { messagesOf } from './messages.js';

export const sipLineSchema = z.object({
  atMs: z.number().describe('Since the first message.'),
  direction: z.enum(['sent', 'received']),
  peer: z.string(),
  label: z.string(),
  text: z.string().describe('The whole message, with its secrets masked.'),
});
export type SipLine = z.infer<typeof sipLineSchema>;

/** The SIP messages of traces that have been masked, as plain data. */
export function sipLinesOf(traces: readonly Trace[]): SipLine[] {
  const messages = messagesOf(traces);
  return messages.map((traced) => ({
    atMs: Math.round(traced.timeMs - (messages[0]?.timeMs ?? 0)),
    direction: traced.direction,
    peer: describeHop(traced.protocol, traced.remote),
    label: labelOf(traced),
    text: Buffer.from(traced.bytes).toString().trimEnd(),
  }));
}
