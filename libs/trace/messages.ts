import type { Trace } from '#libs/line/sip-phone';
import type { SipMessage } from '#libs/sip/messages/message';
import { parseMessage } from '#libs/sip/messages/parse';
import { SipSyntaxError } from '#libs/sip/messages/syntax-error';
import type { SipTrace } from '#libs/sip/transports/flow';

export interface TracedMessage extends SipTrace {
  /** Undefined where the bytes are not SIP. */
  message: SipMessage | undefined;
}

export function messagesOf(traces: readonly Trace[]): TracedMessage[] {
  return traces.filter((trace) => trace.kind === 'sip').map((trace) => ({ ...trace, message: read(trace.bytes) }));
}

function read(bytes: Uint8Array): SipMessage | undefined {
  try {
    return parseMessage(Buffer.from(bytes));
  } catch (error) {
    if (error instanceof SipSyntaxError) return undefined;
    throw error;
  }
}
