import { isIP } from 'node:net';
import type { Trace } from '#libs/line/sip-phone';
import { parseDescription, SdpError } from '#libs/rtp/sdp/description';
import { bodyOfType, SDP_TYPE } from '#libs/sip/messages/body';
import { parseAddress } from '#libs/sip/messages/fields';
import { isRequest, sequenceOf, type SipMessage, topVia } from '#libs/sip/messages/message';
import type { Destination, Endpoint } from '#libs/sip/transports/flow';
import { messagesOf } from './messages.js';

const SENDER_REPORT = 200;
const RECEIVER_REPORT = 201;
const REPORT_COUNT_MASK = 0x1f;

/** What a call's packets say of why it failed. */
export interface Clues {
  /** Where the last request went. */
  server: Omit<Destination, 'name'> | undefined;
  requestsSent: number;
  messagesReceived: number;
  /** The URI in our From. */
  caller: string | undefined;
  /** The address from which the server saw us come, where that is not the one we named (RFC 3261 section 18.2.1). */
  seenAs: string | undefined;
  /** Where we asked for audio. */
  ourMedia: Endpoint | undefined;
  /** Where we sent ours, if we sent any. */
  theirMedia: Endpoint | undefined;
  packetsReceived: number;
  /** More than a few means that our ACK did not arrive. */
  answersReceived: number;
  /** The peer sent RTCP reports, and none of them mentions audio from us. */
  reportsNoAudio: boolean;
}

/** Takes traces that are in order of time. */
export function cluesOf(traces: readonly Trace[]): Clues {
  const messages = messagesOf(traces);
  const parsed = (direction: Trace['direction']): SipMessage[] =>
    messages.flatMap((traced) => (traced.direction === direction && traced.message) || []);
  const requests = messages.filter(({ direction, message }) => direction === 'sent' && message && isRequest(message));
  const responses = parsed('received').flatMap((message) => (isRequest(message) ? [] : [message]));
  const invite = parsed('sent').findLast((message) => isRequest(message) && message.method === 'INVITE');
  const answers = responses.filter((response) => response.status === 200 && sequenceOf(response).method === 'INVITE');
  const firstAnswer = answers[0]?.headers.get('CSeq');
  const incoming = traces.filter(({ direction }) => direction === 'received');
  // These two bytes are in the clear under SRTCP too.
  const reports = incoming.filter(
    ({ kind, bytes }) => kind === 'rtcp' && (bytes[1] === SENDER_REPORT || bytes[1] === RECEIVER_REPORT),
  );
  const last = requests.at(-1);
  const ourMedia = mediaOf(invite && bodyOfType(invite, SDP_TYPE));
  return {
    server: last && { ...last.remote, protocol: last.protocol },
    requestsSent: requests.length,
    messagesReceived: incoming.filter(({ kind }) => kind === 'sip').length,
    caller: invite && parseAddress(invite.headers.get('From') ?? '').uri,
    seenAs: responses
      .map((response) => topVia(response).parameters.get('received') ?? '')
      .findLast((address) => isIP(address) !== 0 && address !== ourMedia?.address),
    ourMedia,
    theirMedia: traces.findLast(({ kind, direction }) => kind === 'rtp' && direction === 'sent')?.remote,
    packetsReceived: incoming.filter(({ kind }) => kind === 'rtp').length,
    answersReceived: answers.filter(({ headers }) => headers.get('CSeq') === firstAnswer).length,
    // A first report may have been written before our first packet came.
    reportsNoAudio: reports.length >= 2 && reports.every(({ bytes }) => (bytes[0]! & REPORT_COUNT_MASK) === 0),
  };
}

function mediaOf(sdp: string | undefined): Endpoint | undefined {
  try {
    const { address, port } = parseDescription(sdp ?? '');
    return address === undefined ? undefined : { address, port };
  } catch (error) {
    if (error instanceof SdpError) return undefined;
    throw error;
  }
}
