import { ALLOW, type Identity } from '../agent/core.js';
import { SipHeaders } from '../messages/headers.js';
import type { Content, SipRequest } from '../messages/message.js';
import { parseUri } from '../messages/uri.js';
import type { SignallingEnd, SignallingSettings } from '../signalling.js';
import { errorMessage } from '../transports/errors.js';
import { describeHop, type Destination } from '../transports/flow.js';
import { locate, systemDns } from '../transports/locate.js';
import type { Heard } from './connection.js';

/** A request outside any dialog. The server adds Via, Max-Forwards and an INVITE's Contact, and drops any Route. */
export function firstRequest(
  line: Pick<SipRequest, 'method' | 'uri'>,
  identity: Identity,
  content: Content,
): SipRequest {
  const headers = new SipHeaders({ From: identity.from, To: identity.to, 'Call-ID': identity.callId });
  headers.addAll({ CSeq: `${++identity.sequence} ${line.method}`, Allow: ALLOW, 'User-Agent': 'dialtrace' });
  return { ...line, headers: headers.addAll(content.headers), body: content.body ?? '' };
}

export function transportEnd(error: unknown): SignallingEnd {
  return { by: 'transport', message: errorMessage(error) };
}

/** What a final response of 300 or more means. One that the server made up must not pass for a busy peer. */
export function endOf({ response, isMadeUp }: Heard, hop: Destination, authenticated: boolean): SignallingEnd {
  if (!isMadeUp) return { by: 'refusal', response, authenticated };
  const what = response.status === 408 ? 'got no response from' : 'cannot reach';
  const advice = 'Check the address, port and transport, and that no firewall or IP allow list drops its SIP.';
  return { by: 'transport', message: `drachtio ${what} ${describeHop(hop.protocol, hop)}. ${advice}` };
}

/**
 * Tries the target's addresses in turn while they are down (RFC 3263 section 4.3). We look them up, not the server,
 * because the media has to know the peer's address and a challenge has to be answered where it came from.
 */
export async function tryEachHop(
  { outboundProxy }: SignallingSettings,
  target: string,
  tryAt: (hop: Destination) => Promise<SignallingEnd | undefined>,
  mayMoveOn = (): boolean => true,
): Promise<SignallingEnd | undefined> {
  let end: SignallingEnd | undefined;
  for (const hop of await locate(parseUri(outboundProxy ?? target), systemDns)) {
    const result = await tryAt(hop).catch(transportEnd);
    const isDown = result?.by === 'transport' || (result?.by === 'refusal' && result.response.status === 503);
    if (!isDown || !mayMoveOn()) return result;
    if (end?.by !== 'refusal') end = result;
  }
  return end;
}
